import { insertPack, packedRow } from "../pages/packs.js";
import { Compression, payloadOf } from "../pages/page-codec.js";
import { allPageRows, loadPage, type PageHeader, previousHeader, readRow, rowData } from "../pages/page-reader.js";
import type { Store } from "../store.js";

/** A checkout may decompress this much for one page, so it trades room against time. */
const PACK_BYTES = 384 * 1024;
/** Brotli's best setting does about a megabyte a second, so it is kept for small stores. */
const MAX_BEST_QUALITY_BYTES = 12 << 20;

/**
 * The size from which a pack is closed before this row. It is lowest between two pages and highest inside a chain, so
 * that a checkout seldom needs two packs for one page.
 */
function fullAt(row: PageHeader, previous: PageHeader | undefined): number {
  if (row.key !== previous?.key) return 0.6 * PACK_BYTES;
  return row.chain === 0 ? PACK_BYTES : 2 * PACK_BYTES;
}

/** Rewrites every page row into new packs, checking each on the way. `force` does so even if all are packed. */
export function repack(store: Store, force: boolean, onProgress?: (status: string) => void): void {
  if (!force && !store.get("SELECT 1 FROM pages WHERE substr(data, 1, 1) != ?", Buffer.of(Compression.Packed))) return;
  const [total] = store.column<number>("SELECT ifnull(sum(size), 0) FROM pages WHERE chain = 0");
  const [firstPack] = store.column<number>("SELECT ifnull(max(id), 0) + 1 FROM packs");
  const headers = allPageRows(store);
  const moved: [id: number, data: Buffer][] = [];
  let [pack, payloads, length] = [firstPack, [] as Buffer[], 0];
  const flush = (): void => {
    if (length > 0) insertPack(store, pack++, Buffer.concat(payloads), total <= MAX_BEST_QUALITY_BYTES ? 10 : 6);
    [payloads, length] = [[], 0];
  };
  for (const [at, header] of headers.entries()) {
    onProgress?.(`Packing row ${at + 1} of ${headers.length}`);
    if (length > fullAt(header, headers[at - 1])) flush();
    readRow(store, header);
    const payload = payloadOf(
      rowData(store, header.id),
      header.size,
      header.chain === 0 ? undefined : loadPage(store, previousHeader(store, header)),
    );
    moved.push([header.id, packedRow(pack, length, payload.length)]);
    payloads.push(payload);
    length += payload.length;
  }
  flush();
  for (const [id, data] of moved) store.run("UPDATE pages SET data = ? WHERE id = ?", data, id);
  store.run("DELETE FROM packs WHERE id < ?", firstPack);
}
