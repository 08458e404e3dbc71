import { expectToFree, freeNow } from "../../util/free-now.js";
import type { StoredFile } from "../graph/files.js";
import { pagesOf } from "../pages/page-reader.js";
import type { Store } from "../store.js";
import { type Batch, batchesOf, startBatch } from "./batches.js";
import { contentPieces } from "./content.js";

/** Below this size, handing pages to other threads costs more than it saves. */
const MIN_BACKGROUND_BYTES = 4 << 20;
const [BATCH_BYTES, BATCHES_AHEAD] = [2 << 20, 3];

async function* streamBatches(store: Store, file: StoredFile): AsyncGenerator<Batch> {
  const coming: Promise<() => Batch>[] = [];
  for (const headers of batchesOf(
    store.read(() => pagesOf(store, file)),
    BATCH_BYTES,
  )) {
    // The next batch is set going before this one is checked, so that the other thread is never idle.
    const finish = coming.length === BATCHES_AHEAD ? await coming.shift() : undefined;
    const batch = store.read(() => startBatch(store, headers));
    // The failure is thrown when its turn comes; until then it must not count as unhandled.
    batch.catch(() => undefined);
    coming.push(batch);
    if (finish) yield finish();
  }
  for (const batch of coming) yield (await batch)();
}

/** Like `contentPieces`, but the pages to come are decompressed meanwhile. That is most of the wait for a large file. */
export async function* streamContent(store: Store, file: StoredFile): AsyncGenerator<Buffer> {
  if (file.size < MIN_BACKGROUND_BYTES) return yield* store.read(() => [...contentPieces(store, file)]);
  for await (const { sources } of streamBatches(store, file)) yield* sources;
}

/** Takes some pieces of a file, and keeps none once it has returned. */
export type Borrower = (pieces: readonly Buffer[]) => void;

/** A quicker `streamContent`, since the same memory serves again and again. */
export async function lendContent(store: Store, file: StoredFile, use: Borrower): Promise<void> {
  if (file.size < MIN_BACKGROUND_BYTES) return use(store.read(() => [...contentPieces(store, file)]));
  expectToFree();
  for await (const { sources, buffers } of streamBatches(store, file)) {
    use(sources);
    freeNow(buffers);
  }
}
