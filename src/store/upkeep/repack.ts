import { damaged } from "../../errors.js";
import { groupBy } from "../../util/collections.js";
import { compactMoves, countMoves } from "../history/moves.js";
import { insertPack, packedRow, stockedRow } from "../pages/packs.js";
import { Compression, type Page, pageHash, payloadOf } from "../pages/page-codec.js";
import { allPageRows, loadPage, type PageHeader, previousHeader, readRow, rowData } from "../pages/page-reader.js";
import { Stock, StockWriter } from "../pages/stock.js";
import { SHUFFLED_FORMAT } from "../schema.js";
import type { Store } from "../store.js";

/** A checkout may decompress this much for one page, so it trades room against time. */
const PACK_BYTES = 384 * 1024;
/** A stocked pack must hold a whole version to be of use. Then it is closed at this many times that, or the least size. */
const STOCK_PER_VERSION = 3;
const [MIN_STOCK_BYTES, MAX_STOCK_BYTES] = [1 << 20, 128 << 20];
/** Brotli's best setting does about a megabyte a second, so it is kept for small stores. */
const MAX_BEST_QUALITY_BYTES = 12 << 20;
/** A document counts as shuffled if this many nodes moved for each of its rows. */
const MOVES_PER_SHUFFLED_ROW = 10;
const MIN_SHUFFLING_MOVES = 1000;

/**
 * The size from which a pack is closed before this row. It is lowest between two pages and highest inside a chain, so
 * that a checkout seldom needs two packs for one page.
 */
function fullAt(row: PageHeader, previous: PageHeader | undefined): number {
  if (row.key !== previous?.key) return 0.6 * PACK_BYTES;
  return row.chain === 0 ? PACK_BYTES : 2 * PACK_BYTES;
}

class Repacker {
  /** What each row is to hold. The old rows are read until the end, so none is changed before. */
  readonly newData: [id: number, data: Buffer][] = [];

  constructor(
    private readonly store: Store,
    private pack: number,
    private readonly onRow: () => void,
  ) {}

  /** Each page's rows must be together, oldest first. */
  packRows(headers: readonly PageHeader[]): void {
    const { store } = this;
    const total = headers.reduce((sum, { chain, size }) => sum + (chain === 0 ? size : 0), 0);
    let [payloads, length] = [[] as Buffer[], 0];
    const flush = (): void => {
      if (length > 0) insertPack(store, this.pack++, Buffer.concat(payloads), qualityFor(total));
      [payloads, length] = [[], 0];
    };
    for (const [at, header] of headers.entries()) {
      if (length > fullAt(header, headers[at - 1])) flush();
      this.read(header);
      const previous = header.chain === 0 ? undefined : loadPage(store, previousHeader(store, header));
      const payload = payloadOf(rowData(store, header.id), header.size, previous?.source);
      this.newData.push([header.id, packedRow(this.pack, length, payload.length)]);
      payloads.push(payload);
      length += payload.length;
    }
    flush();
  }

  /** The rows of one document. */
  stockRows(headers: readonly PageHeader[]): void {
    const [largest] = this.store.column<number>("SELECT max(size) FROM files WHERE document = ?", headers[0].document);
    const fullSize = Math.min(MAX_STOCK_BYTES, Math.max(MIN_STOCK_BYTES, STOCK_PER_VERSION * largest));
    let [writer, stocked] = [new StockWriter(), [] as PageHeader[]];
    const flush = (): void => {
      const pack = writer.finish();
      const stock = new Stock(pack);
      if (stocked.some(({ hash }, index) => pageHash(stock.page(index)) !== hash))
        throw damaged("a pack did not read back as it was written");
      insertPack(this.store, this.pack++, pack, qualityFor(pack.length));
      [writer, stocked] = [new StockWriter(), []];
    };
    for (const header of headers.toSorted((one, other) => one.lineage - other.lineage || one.birth - other.birth)) {
      if (writer.size > fullSize) flush();
      this.newData.push([header.id, stockedRow(this.pack, writer.add(this.read(header)), header.chain > 0)]);
      stocked.push(header);
    }
    flush();
  }

  private read(header: PageHeader): Page {
    this.onRow();
    return readRow(this.store, header);
  }
}

function qualityFor(bytes: number): number {
  return bytes <= MAX_BEST_QUALITY_BYTES ? 10 : 6;
}

/** Rewrites every page row into new packs, checking each on the way. `force` does so even if all are packed. */
export function repack(store: Store, force: boolean, onProgress?: (status: string) => void): void {
  const packedKinds = [Compression.Packed, Compression.Stocked].map((kind) => Buffer.of(kind));
  const headers = allPageRows(store);
  const [byDocument, moves] = [groupBy(headers, ({ document }) => document), countMoves(store)];
  const shuffled = new Map(
    [...byDocument].filter(
      ([document, rows]) =>
        (moves.get(document) ?? 0) >= Math.max(MIN_SHUFFLING_MOVES, MOVES_PER_SHUFFLED_ROW * rows.length),
    ),
  );
  const needsMigration = shuffled.size > 0 && store.format < SHUFFLED_FORMAT;
  if (
    !force &&
    !needsMigration &&
    !store.get("SELECT 1 FROM pages WHERE substr(data, 1, 1) NOT IN (?, ?)", ...packedKinds)
  )
    return;
  const [firstPack] = store.column<number>("SELECT ifnull(max(id), 0) + 1 FROM packs");
  let done = 0;
  const repacker = new Repacker(store, firstPack, () => {
    onProgress?.(`Packing row ${++done} of ${headers.length}`);
  });
  repacker.packRows(headers.filter(({ document }) => !shuffled.has(document)));
  for (const rows of shuffled.values()) repacker.stockRows(rows);
  for (const [id, data] of repacker.newData) store.run("UPDATE pages SET data = ? WHERE id = ?", data, id);
  store.run("DELETE FROM packs WHERE id < ?", firstPack);
  for (const document of shuffled.keys()) compactMoves(store, document);
  if (needsMigration) store.execute(`PRAGMA user_version = ${SHUFFLED_FORMAT}`);
}
