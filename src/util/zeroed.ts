// A typed array with memory of its own is slow to make and to collect, and comparing two small files takes some twenty. So
// short ones are cut from a larger block, as Node does for buffers. No part of a block is ever given out twice.

const BLOCK_BYTES = 128 * 1024;
const MAX_CUT_BYTES = BLOCK_BYTES / 8;

let block = new ArrayBuffer(0);
let used = 0;

/** The offset of so many unused bytes in `block`, which this may replace. */
function reserve(bytes: number): number {
  const aligned = (bytes + 3) & ~3;
  if (used + aligned > block.byteLength) [block, used] = [new ArrayBuffer(BLOCK_BYTES), 0];
  used += aligned;
  return used - aligned;
}

export function zeroedUint8(length: number): Uint8Array {
  if (length > MAX_CUT_BYTES) return new Uint8Array(length);
  const offset = reserve(length);
  return new Uint8Array(block, offset, length);
}

export function zeroedInt32(length: number): Int32Array {
  if (4 * length > MAX_CUT_BYTES) return new Int32Array(length);
  const offset = reserve(4 * length);
  return new Int32Array(block, offset, length);
}

export function zeroedUint32(length: number): Uint32Array {
  if (4 * length > MAX_CUT_BYTES) return new Uint32Array(length);
  const offset = reserve(4 * length);
  return new Uint32Array(block, offset, length);
}
