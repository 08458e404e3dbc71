import type { StoredFile } from "../graph/files.js";
import { pagesOf } from "../pages/page-reader.js";
import type { Store } from "../store.js";
import { batchesOf, startBatch } from "./batches.js";
import { contentPieces } from "./content.js";

/** Below this size, handing pages to other threads costs more than it saves. */
const MIN_BACKGROUND_BYTES = 4 << 20;
/** Each batch in flight takes a thread, and more of them would crowd out the one that checks the hashes. */
const [BATCH_BYTES, BATCHES_AHEAD] = [3 << 20, 2];

/** Like `contentPieces`, but the pages to come are decompressed meanwhile. That is most of the wait for a large file. */
export async function* streamContent(store: Store, file: StoredFile): AsyncGenerator<Buffer> {
  if (file.size < MIN_BACKGROUND_BYTES) return yield* store.read(() => [...contentPieces(store, file)]);
  const coming: Promise<() => Buffer[]>[] = [];
  for (const headers of batchesOf(
    store.read(() => pagesOf(store, file)),
    BATCH_BYTES,
  )) {
    const batch = store.read(() => startBatch(store, headers));
    // The failure is thrown when its turn comes; until then it must not count as unhandled.
    batch.catch(() => undefined);
    if (coming.push(batch) > BATCHES_AHEAD) yield* (await coming.splice(0, 1)[0])();
  }
  for (const batch of coming) yield* (await batch)();
}
