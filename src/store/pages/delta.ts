// A delta is the target's length, a list of (literal length, copy length, copy offset) steps, and the literals.

import { damaged } from "../../errors.js";
import { ByteReader, ByteWriter, copyRange, sharedPrefix, sharedSuffix } from "../../util/bytes.js";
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

function gramHash(bytes: Buffer, at: number): number {
  const low = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  const high = bytes[at + 4] | (bytes[at + 5] << 8) | (bytes[at + 6] << 16) | (bytes[at + 7] << 24);
  return Math.imul(Math.imul(low, 0x9e3779b1) ^ high, 0x85ebca6b);
}

function matchLength(base: Buffer, from: number, target: Buffer, at: number): number {
  const most = Math.min(base.length - from, target.length - at);
  let length = 0;
  while (length < most && length < LONG_RUN && base[from + length] === target[at + length]) length++;
  return length < LONG_RUN ? length : sharedPrefix(base, target, from, at);
}

/** Finds where the base holds the same bytes as a place in the target. */
class BaseIndex {
  private readonly newestSlots: Int32Array;
  private readonly earlier: Int32Array;
  private readonly shift: number;
  private readonly stride: number;
  from = 0;
  length = 0;

  /** Only `base[start..end]` is indexed: what lies around it is the same in the target. */
  constructor(
    private readonly base: Buffer,
    private readonly start: number,
    end: number,
  ) {
    this.stride = end - start < 4096 ? 1 : Math.max(5, (end - start) >> MAX_TABLE_BITS);
    const slots = Math.floor((end - start) / this.stride) + 1;
    const bits = Math.min(MAX_TABLE_BITS, 33 - Math.clz32(slots));
    this.shift = 32 - bits;
    this.newestSlots = zeroedInt32(1 << bits);
    this.earlier = zeroedInt32(slots + 1);
    for (let at = start, slot = 1; at + GRAM <= end; at += this.stride, slot++) {
      const bucket = gramHash(base, at) >>> this.shift;
      this.earlier[slot] = this.newestSlots[bucket];
      this.newestSlots[bucket] = slot;
    }
  }

  /** Sets `from` and `length` to the best copy for `target[at..]`, given where the last copy ended. */
  find(target: Buffer, at: number, expected: number, skipped: number): void {
    this.length = 0;
    this.consider(expected + skipped, target, at, expected);
    this.consider(expected, target, at, expected);
    let slot = this.newestSlots[gramHash(target, at) >>> this.shift];
    for (let probe = 0; slot > 0 && probe < MAX_PROBES && this.length < LONG_RUN; probe++) {
      this.consider(this.start + (slot - 1) * this.stride, target, at, expected);
      slot = this.earlier[slot];
    }
    // After a short deletion the match lies just ahead. The index may miss it if it starts with a common word.
    if (this.length >= LONG_RUN || skipped > GRAM || skipped % 4 !== 0) return;
    for (let from = expected + 1, end = Math.min(this.base.length, expected + NEAR); from < end; from++) {
      if (this.base[from] === target[at]) this.consider(from, target, at, expected);
    }
  }

  private consider(from: number, target: Buffer, at: number, expected: number): void {
    const needed = Math.max(this.length + 1, Math.abs(from - expected) < NEAR ? GRAM : MIN_FAR_COPY);
    // Most candidates differ at the last byte that a better copy needs.
    const isInside = from + needed <= this.base.length && at + needed <= target.length;
    if (!isInside || this.base[from + needed - 1] !== target[at + needed - 1]) return;
    const length = matchLength(this.base, from, target, at);
    if (length < needed) return;
    this.from = from;
    this.length = length;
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
  const prefix = matchLength(base, 0, target, 0);
  if (prefix > 0) emit(0, 0, prefix);
  const suffix = Math.min(sharedSuffix(base, target), Math.min(base.length, target.length) - prefix);
  const end = target.length - suffix;
  for (let at = prefix; at + GRAM <= end; ) {
    index ??= new BaseIndex(base, prefix, base.length - suffix);
    index.find(target, at, expected, at - written);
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
