import { LIMITS, pastLimit } from "../../limits.js";
import type { ByteSource } from "../../util/byte-source.js";
import { firstIndex } from "../../util/collections.js";
import { expectToFree, freeNow } from "../../util/free-now.js";
import { treeOf, type XmlDocument } from "../../xml/document.js";
import { toUtf8 } from "../../xml/encoding.js";
import type { StoredFile } from "../graph/files.js";
import { chainOf, loadPage, pagesOf } from "../pages/page-reader.js";
import { PAGE_BYTES } from "../pages/page-sizes.js";
import { sourceOfChain } from "../pages/page-sources.js";
import { expectWork } from "../pages/second-core.js";
import type { Store } from "../store.js";
import { type Batch, readBatches } from "./batches.js";

/** The buffers of a smaller file are best left to the garbage collector. */
const MIN_FREED_BYTES = 64 * PAGE_BYTES;

function* batchesOfFile(store: Store, file: StoredFile): Generator<Batch> {
  const headers = pagesOf(store, file);
  if (headers.length === 1)
    return yield { sources: [sourceOfChain(headers[0], chainOf(store, headers[0]))], buffers: [] };
  // Decompressing and checking is a quarter of the work that compressing is.
  expectWork(file.size / 4);
  yield* readBatches(store, headers);
}

/** A file's bytes, a page at a time. Each page is checked against its hash before it is handed out. */
export function* contentPieces(store: Store, file: StoredFile): Generator<Buffer> {
  for (const { sources } of batchesOfFile(store, file)) yield* sources;
}

/** A quicker `contentPieces`, where each piece is good only until the next is asked for. */
export function* lentPieces(store: Store, file: StoredFile): Generator<Buffer> {
  const frees = file.size >= MIN_FREED_BYTES;
  if (frees) expectToFree();
  for (const { sources, buffers } of batchesOfFile(store, file)) {
    yield* sources;
    if (frees) freeNow(buffers);
  }
}

export function readContent(store: Store, file: StoredFile): Buffer {
  if (file.size > LIMITS.inMemoryBytes) throw pastLimit("inMemoryBytes", file.key);
  // Each piece is let go of once it is copied, so that the file is in memory only once.
  const content = Buffer.allocUnsafe(file.size);
  let length = 0;
  for (const piece of contentPieces(store, file)) length += piece.copy(content, length);
  return content.subarray(0, length);
}

/** A stored file of any size, to be read from any offset. */
export function storedSource(store: Store, file: StoredFile): ByteSource {
  const headers = pagesOf(store, file);
  const starts = [0];
  for (const { size } of headers) starts.push(starts[starts.length - 1] + size);
  const read = (from: number, to: number): Buffer => {
    const pieces: Buffer[] = [];
    for (
      let at = firstIndex(headers.length, (index) => starts[index + 1] > from);
      at < headers.length && starts[at] < to;
      at++
    ) {
      pieces.push(loadPage(store, headers[at]).source.subarray(Math.max(0, from - starts[at]), to - starts[at]));
    }
    return Buffer.concat(pieces);
  };
  return { size: file.size, read };
}

/** Undefined for a raw file. What was stored as XML needs no second check. */
export function readDocument(store: Store, file: StoredFile): XmlDocument | undefined {
  if (file.encoding === null) return undefined;
  const original = readContent(store, file);
  return { file: file.key, original, encoding: file.encoding, tree: treeOf(toUtf8(original, file.encoding), file.key) };
}
