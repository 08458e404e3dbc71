// A delta is the target's length, a list of (literal length, copy length, copy offset) steps, and the literals.

import { damaged } from "../../errors.js";
import { ByteReader, ByteWriter, copyRange, sharedPrefix, sharedSuffix, wordsOf } from "../../util/bytes.js";
import { zeroedInt32 } from "../../util/zeroed.js";

/** The base is indexed by runs of this many bytes, so no shorter copy is found. */
const GRAM = 8;
const MAX_TABLE_BITS = 20;
const MAX_PROBES = 12;
/** A copy from far away costs about as much as this many literals, once they are compressed against the page. */
const MIN_FAR_COPY = 32;
/** A copy that starts within this many bytes of where the last one ended has a short offset. */
const NEAR = 120;
/** A copy of this length is good enough to stop looking for a better one. */
const LONG_RUN = 256;
/** After this many bytes without a copy, not every place is tried. */
const THOROUGH_BYTES = 24;

function gramHash(words: DataView, at: number): number {
  return Math.imul(Math.imul(words.getInt32(at, true), 0x9e3779b1) ^ words.getInt32(at + 4, true), 0x85ebca6b);
}

/** Finds where the base holds the same bytes as a place in the target. */
class BaseIndex {
  private readonly baseWords: DataView;
  private readonly targetWords: DataView;
  private readonly newestSlots: Int32Array;
  private readonly earlier: Int32Array;
  private readonly shift: number;
  private readonly stride: number;
  from = 0;
  length = 0;

  /** Only `base[start..end]` is indexed: what lies around it is the same in the target. */
  constructor(
    private readonly base: Buffer,
    private readonly target: Buffer,
    private readonly start: number,
    end: number,
  ) {
    const stride = end - start < 4096 ? 1 : Math.max(5, (end - start) >> MAX_TABLE_BITS);
    const slots = Math.floor((end - start) / stride) + 1;
    const bits = Math.min(MAX_TABLE_BITS, 33 - Math.clz32(slots));
    this.stride = stride;
    this.shift = 32 - bits;
    this.baseWords = wordsOf(base);
    this.targetWords = wordsOf(target);
    this.newestSlots = zeroedInt32(1 << bits);
    this.earlier = zeroedInt32(slots + 1);
    const { baseWords, newestSlots, earlier, shift } = this;
    for (let at = start, slot = 1; at + GRAM <= end; at += stride, slot++) {
      const bucket = gramHash(baseWords, at) >>> shift;
      earlier[slot] = newestSlots[bucket];
      newestSlots[bucket] = slot;
    }
  }

  /** Sets `from` and `length` to the best copy for `target[at..]`, given where the last copy ended. */
  find(at: number, expected: number, skipped: number): void {
    const { baseWords, targetWords } = this;
    this.length = 0;
    this.consider(expected + skipped, at, expected);
    this.consider(expected, at, expected);
    let slot = this.newestSlots[gramHash(targetWords, at) >>> this.shift];
    for (let probe = 0; slot > 0 && probe < MAX_PROBES && this.length < LONG_RUN; probe++) {
      this.consider(this.start + (slot - 1) * this.stride, at, expected);
      slot = this.earlier[slot];
    }
    // After a short deletion the match lies just ahead. The index may miss it if it starts with a common word.
    if (this.length >= LONG_RUN || skipped > GRAM || skipped % 4 !== 0) return;
    const first = targetWords.getInt32(at, true);
    for (let from = expected + 1, end = Math.min(this.base.length - 4, expected + NEAR); from < end; from++) {
      if (baseWords.getInt32(from, true) === first) this.consider(from, at, expected);
    }
  }

  private consider(from: number, at: number, expected: number): void {
    const needed = Math.max(this.length + 1, Math.abs(from - expected) < NEAR ? GRAM : MIN_FAR_COPY);
    const most = Math.min(this.base.length - from, this.target.length - at);
    // Most candidates differ in the last bytes that a better copy needs.
    if (needed > most || !this.sameWord(from + needed - 4, at + needed - 4)) return;
    let length = 0;
    while (length + 4 <= most && this.sameWord(from + length, at + length)) length += 4;
    while (length < most && this.base[from + length] === this.target[at + length]) length++;
    if (length < needed) return;
    this.from = from;
    this.length = length;
  }

  private sameWord(from: number, at: number): boolean {
    return this.baseWords.getInt32(from, true) === this.targetWords.getInt32(at, true);
  }
}

export interface Delta {
  readonly bytes: Buffer;
  /** The offset in the base around which the longest literal goes: the best place for a compression dictionary. */
  readonly focus: number;
}

export function makeDelta(base: Buffer, target: Buffer): Delta {
  const [steps, literals] = [new ByteWriter(), new ByteWriter()];
  let index: BaseIndex | undefined;
  let [written, expected, focus, longest] = [0, 0, 0, 0];
  const emit = (literalEnd: number, from: number, length: number): void => {
    if (literalEnd - written > longest) [longest, focus] = [literalEnd - written, expected];
    steps
      .unsigned(literalEnd - written)
      .unsigned(length)
      .signed(from - expected);
    literals.raw(target, written, literalEnd);
    written = literalEnd + length;
    expected = from + length;
  };
  const prefix = sharedPrefix(base, target);
  if (prefix > 0) emit(0, 0, prefix);
  const suffix = Math.min(sharedSuffix(base, target), Math.min(base.length, target.length) - prefix);
  const end = target.length - suffix;
  for (let at = prefix; at + GRAM <= end; ) {
    index ??= new BaseIndex(base, target, prefix, base.length - suffix);
    index.find(at, expected, at - written);
    if (index.length === 0) {
      // Long stretches of new bytes are searched more and more thinly.
      at += at - written < THOROUGH_BYTES ? 1 : 3 + 4 * ((at - written) >> 11);
      continue;
    }
    let back = 0;
    while (at - back > written && index.from > back && base[index.from - back - 1] === target[at - back - 1]) back++;
    emit(at - back, index.from - back, index.length + back);
    at = written;
  }
  const literalEnd = Math.max(written, end);
  if (written < target.length)
    emit(literalEnd, suffix > 0 ? base.length - (target.length - literalEnd) : expected, target.length - literalEnd);
  return {
    bytes: new ByteWriter().unsigned(target.length).sized(steps.finish()).raw(literals.finish()).finish(),
    focus,
  };
}

/** A delta that gives the target from any base. */
export function literalDelta(target: Buffer): Buffer {
  const step = new ByteWriter().unsigned(target.length).unsigned(0).signed(0);
  return new ByteWriter().unsigned(target.length).sized(step.finish()).raw(target).finish();
}

/** The result may be put in `scratch`, if it fits. */
export function applyDelta(base: Buffer, delta: Buffer, maxLength: number, scratch?: Buffer): Buffer {
  const steps = new ByteReader(delta);
  const length = steps.unsigned();
  if (length > maxLength) throw damaged("a page's change row is too long");
  const target = scratch && length <= scratch.length ? scratch.subarray(0, length) : Buffer.allocUnsafe(length);
  const stepsEnd = steps.unsigned() + steps.position;
  let at = 0;
  let from = 0;
  for (let literal = stepsEnd; steps.position < stepsEnd; ) {
    const literalLength = steps.unsigned();
    const copyLength = steps.unsigned();
    from += steps.signed();
    const fits = from >= 0 && from + copyLength <= base.length && at + literalLength + copyLength <= length;
    if (!fits || literal + literalLength > delta.length) throw damaged("a page's change row does not fit the page");
    copyRange(delta, literal, literal + literalLength, target, at);
    copyRange(base, from, from + copyLength, target, at + literalLength);
    literal += literalLength;
    from += copyLength;
    at += literalLength + copyLength;
  }
  if (at !== length) throw damaged("a page's change row is cut short");
  return target;
}
