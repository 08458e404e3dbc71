// Checkout of a large file is mostly the cost of calling zlib and of touching fresh memory. Both are paid by the batch.
import { createGunzip } from "node:zlib";
import { gzipMember, MAX_PAGE_BYTES, split, unreadable } from "./page-codec.js";

/** What a batch's structures are expected to add to each source. */
const STRUCTURE_ALLOWANCE = 256;

function gunzipInto(members: Buffer, room: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    const engine = createGunzip({ chunkSize: room.length });
    // Node has no public way to give zlib a buffer. If it stops reading this field, only speed is lost.
    Object.assign(engine, { _outBuffer: room });
    engine.on("data", (chunk: Buffer) => {
      if (chunks.push(chunk) * room.length > MAX_PAGE_BYTES + 2 * room.length) engine.destroy(unreadable());
    });
    engine.on("end", () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)));
    engine.on("error", () => reject(unreadable()));
    engine.end(members);
  });
}

/** The sources of gzip rows, decompressed in one call on another core. They lie in `scratch` if they fit there. */
export async function sourcesOfGzipRows(
  rows: readonly Buffer[],
  sizes: readonly number[],
  scratch?: Buffer,
): Promise<Buffer[]> {
  if (rows.length === 0) return [];
  const expected = sizes.reduce((sum, size) => sum + size + STRUCTURE_ALLOWANCE, 0);
  const room = scratch && scratch.length >= expected ? scratch : Buffer.allocUnsafe(expected);
  let rest = await gunzipInto(Buffer.concat(rows.map(gzipMember)), room);
  const sources = sizes.map((size) => {
    const { source } = split(rest);
    if (source.length < size) throw unreadable();
    rest = source.subarray(size);
    return source.subarray(0, size);
  });
  if (rest.length > 0) throw unreadable();
  return sources;
}
