import { insertPack, packedRow } from "../pages/packs.js";
import { Compression, payloadOf } from "../pages/page-codec.js";
import { allPageRows, loadPage, previousHead, readRow, rowData } from "../pages/page-reader.js";
import type { Store } from "../store.js";

/** A checkout may decompress this much for one page, so it trades room against time. */
const PACK_BYTES = 384 * 1024;
/** Brotli's best setting does about a megabyte a second, so it is kept for small stores. */
const MAX_BEST_QUALITY_BYTES = 12 << 20;

/** Rewrites every page row into new packs, checking each on the way. `force` does so even if all are packed. */
export function repack(store: Store, force: boolean, onProgress?: (status: string) => void): void {
  if (!force && !store.get("SELECT 1 FROM pages WHERE substr(data, 1, 1) != ?", Buffer.of(Compression.Packed))) return;
  const [total] = store.column<number>("SELECT ifnull(sum(size), 0) FROM pages WHERE chain = 0");
  const [firstPack] = store.column<number>("SELECT ifnull(max(id), 0) + 1 FROM packs");
  const heads = allPageRows(store);
  const moved: [id: number, data: Buffer][] = [];
  let [pack, payloads, length] = [firstPack, [] as Buffer[], 0];
  const flush = (): void => {
    if (length > 0) insertPack(store, pack++, Buffer.concat(payloads), total <= MAX_BEST_QUALITY_BYTES ? 10 : 6);
    [payloads, length] = [[], 0];
  };
  for (const [at, head] of heads.entries()) {
    onProgress?.(`Packing row ${at + 1} of ${heads.length}`);
    // A pack ends where a page does, if it can: then a checkout needs only the one.
    const startsPage = head.key !== heads[at - 1]?.key;
    if (length > (startsPage ? 0.6 : head.chain === 0 ? 1 : 2) * PACK_BYTES) flush();
    readRow(store, head);
    const payload = payloadOf(
      rowData(store, head.id),
      head.size,
      head.chain === 0 ? undefined : loadPage(store, previousHead(store, head)),
    );
    moved.push([head.id, packedRow(pack, length, payload.length)]);
    payloads.push(payload);
    length += payload.length;
  }
  flush();
  for (const [id, data] of moved) store.run("UPDATE pages SET data = ? WHERE id = ?", data, id);
  store.run("DELETE FROM packs WHERE id < ?", firstPack);
}
