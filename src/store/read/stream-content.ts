import type { StoredFile } from "../graph/files.js";
import { backgroundUnpacker } from "../pages/packs.js";
import { type PageHead, pagesOf, sourceOfChainInBackground, storedChain } from "../pages/page-reader.js";
import type { Store } from "../store.js";
import { contentPieces } from "./content.js";

/** Below this size, handing pages to other threads costs more than it saves. */
const MIN_BACKGROUND_BYTES = 4 << 20;
const BATCH_PAGES = 48;
const BATCHES_AHEAD = 3;

/** Reads the rows of some pages now, and starts decompressing them on other threads. */
function startBatch(store: Store, heads: readonly PageHead[]): Promise<Buffer[]> {
  const unpack = backgroundUnpacker(store);
  const sourceOf = async (head: PageHead): Promise<Buffer> =>
    sourceOfChainInBackground(head, await Promise.all(storedChain(store, head).map(unpack)));
  const sources = Promise.all(heads.map(sourceOf));
  // The failure is thrown when its turn comes; until then it must not count as unhandled.
  sources.catch(() => undefined);
  return sources;
}

/** Like `contentPieces`, but the pages to come are decompressed meanwhile. That is most of the wait for a large file. */
export async function* streamContent(store: Store, file: StoredFile): AsyncGenerator<Buffer> {
  if (file.size < MIN_BACKGROUND_BYTES) return yield* store.read(() => [...contentPieces(store, file)]);
  const heads = store.read(() => pagesOf(store, file));
  const coming: Promise<Buffer[]>[] = [];
  for (let from = 0; from < heads.length; from += BATCH_PAGES) {
    coming.push(store.read(() => startBatch(store, heads.slice(from, from + BATCH_PAGES))));
    if (coming.length > BATCHES_AHEAD) yield* await coming.splice(0, 1)[0];
  }
  for (const sources of coming) yield* await sources;
}
