import { createHash } from "node:crypto";
import { readSync } from "node:fs";
import { XvcError } from "../errors.js";

/** Bytes that can be read in pieces, so that a large file never has to be in memory at once. */
export interface ByteSource {
  readonly size: number;
  /** The bytes from `from` up to `to` or the end. They may be put in `scratch`, if they fit. */
  read(from: number, to: number, scratch?: Buffer): Buffer;
  /** Where they begin an open file, another thread can read them through this. */
  readonly descriptor?: number | undefined;
}

export function bufferSource(bytes: Buffer): ByteSource {
  return { size: bytes.length, read: (from: number, to: number): Buffer => bytes.subarray(from, to) };
}

export function changedWhileRead(file: string): XvcError {
  return new XvcError("file-changed", `${file} changed while it was being read`, {
    hint: "try again when nothing is writing to it",
  });
}

/** `size` bytes of an open file, from `start`. */
export function descriptorSource(descriptor: number, size: number, file: string, start = 0): ByteSource {
  const read = (from: number, to: number, scratch?: Buffer): Buffer => {
    const length = Math.max(0, Math.min(to, size) - from);
    const bytes = scratch && length <= scratch.length ? scratch.subarray(0, length) : Buffer.allocUnsafe(length);
    for (let filled = 0; filled < bytes.length; ) {
      const count = readSync(descriptor, bytes, filled, bytes.length - filled, start + from + filled);
      if (count === 0) throw changedWhileRead(file);
      filled += count;
    }
    return bytes;
  };
  return { size, read, descriptor: start === 0 ? descriptor : undefined };
}

export const CHUNK_BYTES: number = 1 << 20;

export function* chunksOf(source: ByteSource): Generator<Buffer> {
  for (let at = 0; at < source.size; at += CHUNK_BYTES) yield source.read(at, at + CHUNK_BYTES);
}

export function hashSource(source: ByteSource): string {
  const hash = createHash("sha256");
  for (const chunk of chunksOf(source)) hash.update(chunk);
  return hash.digest("hex");
}
