// Bytes that no version holds but that must not be lost: what a forced checkout overwrote, what a merge is to write.
import { createHash } from "node:crypto";
import { deflateSync, inflateSync } from "node:zlib";
import { damaged } from "../../errors.js";
import { type ByteSource, chunksOf } from "../../util/byte-source.js";
import { NO_BYTES } from "../../util/bytes.js";
import { fileAt, type StoredFile } from "../graph/files.js";
import type { Place } from "../graph/lineages.js";
import { contentPieces } from "../read/content.js";
import type { Store } from "../store.js";

const UNNAMED = "";

/** Keeps the bytes, and returns their hash. */
export function saveBytes(store: Store, source: ByteSource): string {
  const hash = createHash("sha256");
  let part = 0;
  for (const chunk of source.size > 0 ? chunksOf(source) : [NO_BYTES]) {
    hash.update(chunk);
    store.run("INSERT INTO saved VALUES (?, ?, ?)", UNNAMED, part++, deflateSync(chunk, { level: 2 }));
  }
  const name = hash.digest("hex");
  store.run("UPDATE OR REPLACE saved SET hash = ? WHERE hash = ?", name, UNNAMED);
  return name;
}

/** The versions in which some file came to have the bytes with this hash. */
export function placesWithHash(store: Store, hash: string): Place[] {
  return store.all<Place>(
    "SELECT line AS lineage, birth AS number FROM files WHERE hash = ?",
    Buffer.from(hash, "hex"),
  );
}

/** Some version's file with these bytes. The rows of `likelyPath` are looked at first. */
function fileWithHash(store: Store, hash: string, likelyPath: string): StoredFile | undefined {
  const select = "SELECT path, line AS lineage, birth AS number FROM files WHERE hash = ?";
  const key = Buffer.from(hash, "hex");
  const row =
    store.get<Place & { path: string }>(`${select} AND path = ? ORDER BY line DESC, birth DESC`, key, likelyPath) ??
    store.get<Place & { path: string }>(select, key);
  const file = row && fileAt(store, row, row.path);
  return file?.hash === hash ? file : undefined;
}

/** The bytes with this hash, whether they were saved or a version holds them. */
export function* piecesWithHash(
  store: Store,
  hash: string,
  likelyPath: string,
  read: typeof contentPieces = contentPieces,
): Generator<Buffer> {
  const parts = store.column<number>("SELECT part FROM saved WHERE hash = ? ORDER BY part", hash);
  const file = parts.length === 0 ? fileWithHash(store, hash, likelyPath) : undefined;
  if (file) return yield* read(store, file);
  const found = createHash("sha256");
  for (const part of parts) {
    const piece = inflatePart(
      store.column<Buffer>("SELECT data FROM saved WHERE hash = ? AND part = ?", hash, part)[0],
    );
    found.update(piece);
    yield piece;
  }
  if (found.digest("hex") !== hash) throw damaged(`the bytes saved for ${likelyPath} are missing or altered`);
}

export function bytesWithHash(store: Store, hash: string, likelyPath: string): Buffer {
  return Buffer.concat([...piecesWithHash(store, hash, likelyPath)]);
}

function inflatePart(data: Buffer): Buffer {
  try {
    return inflateSync(data);
  } catch {
    return NO_BYTES;
  }
}
