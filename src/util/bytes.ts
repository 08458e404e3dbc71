import { damaged } from "../errors.js";
import { keepSpecimen } from "./specimens.js";

export const NO_BYTES: Buffer = Buffer.alloc(0);

/** Below this length a loop beats the call into Node's native code. */
const SHORT_RANGE = 64;

/** A loop over this is about four times as quick as one over single bytes. */
export function wordsOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function sameRange(a: Buffer, aFrom: number, aTo: number, b: Buffer, bFrom: number, bTo: number): boolean {
  const length = aTo - aFrom;
  if (length !== bTo - bFrom) return false;
  if (length > SHORT_RANGE) return a.compare(b, bFrom, bTo, aFrom, aTo) === 0;
  for (let at = 0; at < length; at++) if (a[aFrom + at] !== b[bFrom + at]) return false;
  return true;
}

/** Long runs are compared natively, and only the last few bytes one by one. */
function sharedLength(most: number, isShared: (done: number, run: number) => boolean): number {
  let length = 0;
  for (const run of [4096, 256, 16, 1]) while (length + run <= most && isShared(length, run)) length += run;
  return length;
}

export function sharedPrefix(a: Buffer, b: Buffer, aFrom = 0, bFrom = 0): number {
  return sharedLength(Math.min(a.length - aFrom, b.length - bFrom), (done, run) =>
    sameRange(a, aFrom + done, aFrom + done + run, b, bFrom + done, bFrom + done + run),
  );
}

export function sharedSuffix(a: Buffer, b: Buffer): number {
  return sharedLength(Math.min(a.length, b.length), (done, run) =>
    sameRange(a, a.length - done - run, a.length - done, b, b.length - done - run, b.length - done),
  );
}

export function copyRange(source: Buffer, from: number, to: number, target: Buffer, at: number): void {
  if (to - from > SHORT_RANGE) source.copy(target, at, from, to);
  else for (let index = from; index < to; index++) target[at + index - from] = source[index];
}

/** Into memory that threads share, `copy` is five times slower than this. */
export function copyToShared(bytes: Buffer, target: Buffer, at: number): void {
  target.fill(bytes, at, at + bytes.length);
}

/** Of four bytes, turns each newline into 1 and each other byte into 0. */
function markNewlines(word: number): number {
  const differences = word ^ 0x0a0a0a0a;
  return ~(((differences & 0x7f7f7f7f) + 0x7f7f7f7f) | differences | 0x7f7f7f7f) >>> 7;
}

/** Takes sixteen bytes at a time, since a commit counts the lines of all that it stores. */
export function countNewlines(bytes: Buffer): number {
  const words = wordsOf(bytes);
  const spare = bytes.length % 16;
  let count = 0;
  for (let at = 0; at < spare; at++) count += Number(bytes[at] === 0x0a);
  for (let at = spare, end = bytes.length; at < end; at += 16) {
    const marks =
      markNewlines(words.getInt32(at, true)) +
      markNewlines(words.getInt32(at + 4, true)) +
      markNewlines(words.getInt32(at + 8, true)) +
      markNewlines(words.getInt32(at + 12, true));
    // The multiplication adds the four bytes up in the highest one.
    count += Math.imul(marks, 0x01010101) >>> 24;
  }
  return count;
}

const SEARCHED_AT_ONCE = 1 << 16;

/** Searches copies of the bytes as strings, since that is several times as quick as a buffer's `indexOf`. */
export function newlineOffsets(bytes: Buffer): number[] {
  const offsets: number[] = [];
  for (let start = 0; start < bytes.length; start += SEARCHED_AT_ONCE) {
    const text = bytes.toString("latin1", start, start + SEARCHED_AT_ONCE);
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) offsets.push(start + at);
  }
  return offsets;
}

/** Git's rule: a NUL near the start. */
export function looksBinary(bytes: Buffer): boolean {
  return bytes.subarray(0, 8000).includes(0);
}

/** Appends variable-length integers and byte strings to a growing buffer. */
export class ByteWriter {
  private buffer: Buffer = Buffer.allocUnsafe(256);
  length = 0;

  unsigned(value: number): this {
    this.reserve(8);
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.buffer[this.length++] = (rest % 0x80) | 0x80;
    this.buffer[this.length++] = rest;
    return this;
  }

  signed(value: number): this {
    return this.unsigned(value < 0 ? -2 * value - 1 : 2 * value);
  }

  raw(bytes: Buffer, from = 0, to: number = bytes.length): this {
    this.reserve(to - from);
    copyRange(bytes, from, to, this.buffer, this.length);
    this.length += to - from;
    return this;
  }

  sized(bytes: Buffer): this {
    return this.unsigned(bytes.length).raw(bytes);
  }

  finish(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(extra: number): void {
    if (this.length + extra <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.length + extra, this.buffer.length * 2));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}

/** Reads what ByteWriter wrote. Reading past the end is damage. */
export class ByteReader {
  constructor(
    readonly bytes: Buffer,
    public position = 0,
  ) {}

  get done(): boolean {
    return this.position >= this.bytes.length;
  }

  unsigned(): number {
    // Most numbers take one byte, and this keeps them clear of floating point.
    if (!this.done && this.bytes[this.position] < 0x80) return this.bytes[this.position++];
    let value = 0;
    for (let scale = 1; scale < 2 ** 53 && !this.done; scale *= 0x80) {
      const byte = this.bytes[this.position++];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw damaged("a stored number is cut short");
  }

  signed(): number {
    const value = this.unsigned();
    return value % 2 === 1 ? -(value + 1) / 2 : value / 2;
  }

  skip(length: number): void {
    if (length > this.bytes.length - this.position) throw damaged("a stored record is cut short");
    this.position += length;
  }

  raw(length: number): Buffer {
    this.skip(length);
    return this.bytes.subarray(this.position - length, this.position);
  }

  sized(): Buffer {
    return this.raw(this.unsigned());
  }

  rest(): Buffer {
    return this.raw(this.bytes.length - this.position);
  }
}

keepSpecimen(new ByteWriter());
keepSpecimen(new ByteReader(NO_BYTES));
