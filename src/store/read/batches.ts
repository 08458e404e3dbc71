// Reading a large file a page at a time would spend more on setting zlib up than on running it. Gzip members can be
// joined, so the whole rows of neighbouring pages are decompressed in one call.
import { backgroundUnpacker, isPacked } from "../pages/packs.js";
import { decodeWholesInBackground, sourcesOf } from "../pages/page-codec.js";
import { chainOf, type PageHeader, storedChain } from "../pages/page-reader.js";
import { PAGE_BYTES } from "../pages/page-sizes.js";
import { startTask } from "../pages/second-core.js";
import type { Store } from "../store.js";

const BATCHES_AHEAD = 4;
const BATCH_BYTES = 16 * PAGE_BYTES;

export function* batchesOf(headers: readonly PageHeader[], bytes: number): Generator<readonly PageHeader[]> {
  let [from, size] = [0, 0];
  for (let to = 1; to <= headers.length; to++) {
    size += headers[to - 1].size;
    if (size < bytes && to < headers.length) continue;
    yield headers.slice(from, to);
    [from, size] = [to, 0];
  }
}

/** The pages' sources, each checked against its hash. */
export function* readPages(store: Store, headers: readonly PageHeader[]): Generator<Buffer> {
  const coming: (() => Buffer[])[] = [];
  for (const batch of batchesOf(headers, BATCH_BYTES)) {
    const rows = batch.flatMap((header) => chainOf(store, header));
    if (coming.push(startTask("decode", rows, batch)) > BATCHES_AHEAD) yield* coming.splice(0, 1)[0]();
  }
  for (const result of coming) yield* result();
}

/** Reads the rows now, and has Node's own threads decompress them. The function that comes back finishes the work. */
export async function startBatch(store: Store, headers: readonly PageHeader[]): Promise<() => Buffer[]> {
  const stored = headers.map((header) => storedChain(store, header));
  const unpack = backgroundUnpacker(store);
  const chains = stored.flat().some(isPacked)
    ? await Promise.all(stored.map((chain) => Promise.all(chain.map(unpack))))
    : stored;
  const wholes = await decodeWholesInBackground(
    chains.map(([whole]) => whole),
    headers,
  );
  return () => sourcesOf(headers, chains, wholes);
}
