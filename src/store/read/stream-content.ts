import type { StoredFile } from "../graph/files.js";
import { backgroundUnpacker } from "../pages/packs.js";
import { type PageHeader, pagesOf, sourceOfChainInBackground, storedChain } from "../pages/page-reader.js";
import type { Store } from "../store.js";
import { contentPieces } from "./content.js";

/** Below this size, handing pages to other threads costs more than it saves. */
const MIN_BACKGROUND_BYTES = 4 << 20;
const BATCH_PAGES = 48;
const BATCHES_AHEAD = 3;

/** Reads the rows of some pages now, and starts decompressing them on other threads. */
function startBatch(store: Store, headers: readonly PageHeader[]): Promise<Buffer[]> {
  const unpack = backgroundUnpacker(store);
  const sourceOf = async (header: PageHeader): Promise<Buffer> =>
    sourceOfChainInBackground(header, await Promise.all(storedChain(store, header).map(unpack)));
  const sources = Promise.all(headers.map(sourceOf));
  // The failure is thrown when its turn comes; until then it must not count as unhandled.
  sources.catch(() => undefined);
  return sources;
}

/** Like `contentPieces`, but the pages to come are decompressed meanwhile. That is most of the wait for a large file. */
export async function* streamContent(store: Store, file: StoredFile): AsyncGenerator<Buffer> {
  if (file.size < MIN_BACKGROUND_BYTES) return yield* store.read(() => [...contentPieces(store, file)]);
  const headers = store.read(() => pagesOf(store, file));
  const coming: Promise<Buffer[]>[] = [];
  for (let from = 0; from < headers.length; from += BATCH_PAGES) {
    coming.push(store.read(() => startBatch(store, headers.slice(from, from + BATCH_PAGES))));
    if (coming.length > BATCHES_AHEAD) yield* await coming.splice(0, 1)[0];
  }
  for (const sources of coming) yield* await sources;
}
