// Checkout of a large file is mostly the cost of calling zlib and of touching fresh memory. Both are paid by the batch.
import { createGunzip } from "node:zlib";
import { NO_BYTES } from "../../util/bytes.js";
import type { Store } from "../store.js";
import { Compression, MAX_PAGE_BYTES, split, TAG_BYTES, unreadable } from "./page-codec.js";
import type { PageHead } from "./page-reader.js";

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

const MEMBERS: string = `
  SELECT json_group_array(pages.id) AS ids, CAST(group_concat(substr(data, ${2 + TAG_BYTES}), '') AS BLOB) AS members
  FROM json_each(?) CROSS JOIN pages ON pages.id = value
  WHERE substr(data, 1, ${1 + TAG_BYTES}) = unhex('0${Compression.Gzip}' || hex(substr(hash, 1, ${TAG_BYTES})))`;

export interface GzipBatch {
  /** Those of the pages that are one gzip row. */
  readonly heads: readonly PageHead[];
  /** Decompressed in one call on another core. They lie in `scratch` if they fit there. */
  readonly sources: Promise<Buffer[]>;
}

export function gzipBatch(store: Store, pages: readonly PageHead[], scratch?: Buffer): GzipBatch {
  const whole = new Map(pages.filter(({ chain }) => chain === 0).map((head) => [head.id, head]));
  const row = store.get<{ ids: string; members: Buffer | null }>(MEMBERS, JSON.stringify([...whole.keys()]));
  const heads = (JSON.parse(row?.ids ?? "[]") as number[]).flatMap((id) => whole.get(id) ?? []);
  return {
    heads,
    sources: sourcesOf(
      row?.members,
      heads.map(({ size }) => size),
      scratch,
    ),
  };
}

async function sourcesOf(
  members: Buffer | null | undefined,
  sizes: readonly number[],
  scratch?: Buffer,
): Promise<Buffer[]> {
  if (sizes.length === 0) return [];
  const expected = sizes.reduce((sum, size) => sum + size + STRUCTURE_ALLOWANCE, 0);
  const room = scratch && scratch.length >= expected ? scratch : Buffer.allocUnsafe(expected);
  let rest = await gunzipInto(members ?? NO_BYTES, room);
  const sources = sizes.map((size) => {
    const { source } = split(rest);
    if (source.length < size) throw unreadable();
    rest = source.subarray(size);
    return source.subarray(0, size);
  });
  if (rest.length > 0) throw unreadable();
  return sources;
}
