// A large file is read many pages at a time, and in part on another core.
import { ManyRows } from "../pages/many-rows.js";
import { backgroundUnpacker, isPacked, unpack } from "../pages/packs.js";
import type { PageHeader } from "../pages/page-reader.js";
import { PAGE_BYTES } from "../pages/page-sizes.js";
import { joinWholes, sourcesOf, sourcesOfWholes } from "../pages/page-sources.js";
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

export interface Batch {
  /** The pages' sources, each checked against its hash. */
  readonly sources: Buffer[];
  /** All that was allocated for them. */
  readonly buffers: Buffer[];
}

export function* readBatches(store: Store, headers: readonly PageHeader[]): Generator<Batch> {
  const coming: (() => Batch)[] = [];
  for (const batch of batchesOf(headers, BATCH_BYTES)) {
    const rows = new ManyRows(store, batch).chains().flatMap((chain) => chain.map((row) => unpack(store, row)));
    const decoded = startTask("decode", rows, batch);
    coming.push(() => {
      const sources = decoded();
      return { sources, buffers: [...rows, ...sources] };
    });
    if (coming.length > BATCHES_AHEAD) yield coming.splice(0, 1)[0]();
  }
  for (const finish of coming) yield finish();
}

/** Reads the rows now, and has Node's own threads decompress them. The function that comes back finishes the work. */
export async function startBatch(store: Store, headers: readonly PageHeader[]): Promise<() => Batch> {
  const rows = new ManyRows(store, headers);
  const wholes = rows.inPlace();
  if (!wholes) return startChains(store, headers, rows.chains());
  const payloads = await wholes.payloadsInBackground();
  return () => {
    const sources = sourcesOfWholes(headers, wholes, payloads);
    // The sources are all parts of one buffer.
    return { sources, buffers: [wholes.input, sources[0]] };
  };
}

async function startChains(store: Store, headers: readonly PageHeader[], stored: Buffer[][]): Promise<() => Batch> {
  const unpackLater = backgroundUnpacker(store);
  const chains = stored.some((chain) => chain.some(isPacked))
    ? await Promise.all(stored.map((chain) => Promise.all(chain.map(unpackLater))))
    : stored;
  const joined = joinWholes(chains);
  const payloads = await joined?.payloadsInBackground();
  return () => {
    const sources = sourcesOf(headers, chains, payloads);
    return { sources, buffers: [...chains.map((chain) => chain[0]), ...(joined ? [joined.input] : []), ...sources] };
  };
}
