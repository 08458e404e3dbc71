import { contentPieces } from "./content.js";
import type { StoredFile } from "./files.js";
import { gzipBatch } from "./pages/gzip-batch.js";
import { backgroundUnpacker } from "./pages/packs.js";
import { type PageHead, pagesOf, sourceOfChainInBackground, storedChain } from "./pages/page-reader.js";
import type { Store } from "./store.js";

const MIN_BACKGROUND_BYTES = 4 << 20;
/** Mapping spares a system call for every kilobyte. What is mapped counts as memory in use, hence the bound. */
const MAPPED_BYTES = 32 << 20;
const BATCH_PAGES = 48;
const BATCHES_AHEAD = 3;
const SCRATCH_BYTES = BATCH_PAGES * (66 << 10);

function startBatch(store: Store, heads: readonly PageHead[], scratch: Buffer | undefined): Promise<Buffer[]> {
  const unpack = backgroundUnpacker(store);
  const joined = gzipBatch(store, heads, scratch);
  const sourceOf = async (head: PageHead): Promise<Buffer> =>
    joined.heads.includes(head)
      ? (await joined.sources)[joined.heads.indexOf(head)]
      : sourceOfChainInBackground(head, await Promise.all(storedChain(store, head).map(unpack)));
  const isAll = heads.every((head, at) => head === joined.heads[at]);
  const sources = isAll ? joined.sources : Promise.all(heads.map(sourceOf));
  // The failure is thrown when its turn comes; until then it must not count as unhandled.
  sources.catch(() => undefined);
  return sources;
}

/**
 * `contentPieces`, with the pages to come decompressed on other cores meanwhile. Pieces that are only `lent` are
 * overwritten once the next is asked for.
 */
export async function* streamContent(store: Store, file: StoredFile, lent = false): AsyncGenerator<Buffer> {
  if (file.size < MIN_BACKGROUND_BYTES) return yield* store.read(() => [...contentPieces(store, file)]);
  store.execute(`PRAGMA mmap_size = ${MAPPED_BYTES}`);
  const heads = store.read(() => pagesOf(store, file));
  const scratch = Array.from({ length: BATCHES_AHEAD + 1 }, () =>
    lent ? Buffer.allocUnsafe(SCRATCH_BYTES) : undefined,
  );
  const coming: Promise<Buffer[]>[] = [];
  for (let batch = 0; batch * BATCH_PAGES < heads.length; batch++) {
    const next = heads.slice(batch * BATCH_PAGES, (batch + 1) * BATCH_PAGES);
    coming.push(store.read(() => startBatch(store, next, scratch[batch % scratch.length])));
    if (coming.length > BATCHES_AHEAD) yield* await coming.splice(0, 1)[0];
  }
  for (const sources of coming) yield* await sources;
}
