import { damaged } from "../../errors.js";
import { FIRST_CODE } from "../../labels/code.js";
import { cached, compareText } from "../../util/collections.js";
import { checksum } from "../../util/hash.js";
import { checkFile, type StoredFile } from "../graph/files.js";
import { type Place, parentPlace } from "../graph/lineages.js";
import { type BornRow, birthPlace, PrefixQuery, selectList } from "../graph/prefix-query.js";
import type { Store } from "../store.js";
import { unpack } from "./packs.js";
import {
  applyChanges,
  decodeChange,
  decodeWhole,
  mismatch,
  type Page,
  type PageSummary,
  pageHash,
} from "./page-codec.js";
import { pageKey } from "./page-key.js";
import { LARGE_FILE_BYTES, PAGE_BYTES } from "./page-sizes.js";

export type { PageSummary };

/** A page's row, less its data. */
export interface PageHeader extends PageSummary, BornRow {
  readonly id: number;
  readonly document: number;
}

/** A NULL row says that the page is gone. */
export type PageRow = PageHeader | (BornRow & { chain: null });

const TABLE = { name: "pages", keyColumn: "page", scope: "document = @scope" };
const HEADER_COLUMNS = {
  id: "id",
  document: "document",
  chain: "chain",
  size: "size",
  newlines: "newlines",
  floor: "floor",
  hash: "lower(hex(hash))",
};
const HEADERS = new PrefixQuery<PageRow>({
  ...TABLE,
  columns: HEADER_COLUMNS,
});

/** The checksum of a list of pages, which the record of their file holds. */
export function layoutOf(pages: readonly PageSummary[]): number {
  return checksum(
    pages.map(({ key, chain, size, newlines, floor, hash }) => `${key},${chain},${size},${newlines},${floor},${hash}`),
  );
}

/** The newest visible row of every page that a document ever had, NULLs included. */
export function pageRowsAt(store: Store, place: Place, document: number): PageRow[] {
  return HEADERS.newestOfEach(store, place, document);
}

function pagesAt(store: Store, place: Place, document: number): PageHeader[] {
  return pageRowsAt(store, place, document).filter((row): row is PageHeader => row.chain !== null);
}

export function pageAt(store: Store, place: Place, document: number, key: string): PageHeader | undefined {
  return HEADERS.newest(store, place, key, document).find((row): row is PageHeader => row.chain !== null);
}

function checkLayout(file: StoredFile, pages: readonly PageSummary[]): void {
  if (layoutOf(pages) !== checkFile(file).layout)
    throw damaged(`pages of ${file.key} at v${file.birth} are missing or altered`);
}

const RECENT_LAYOUTS = 4;
const recentLayouts = (): Map<StoredFile, readonly PageHeader[]> => new Map();

const FIRST_KEY = pageKey(FIRST_CODE);
const FIRST_ROW = `SELECT id, chain, size, newlines, floor, lower(hex(hash)) AS hash FROM pages
  WHERE document = ? AND page = '${FIRST_KEY}' AND line = ? AND birth = ?`;

type WrittenDocument = Pick<StoredFile, "document" | "lineage" | "birth" | "size">;

/** Most files are one page, which was written with the file's own row. One look-up finds that, at a fifth of the cost. */
function solePage(store: Store, file: WrittenDocument): PageHeader[] | undefined {
  const { document, lineage, birth, size } = file;
  const row =
    size < 2 * PAGE_BYTES
      ? store.values<[number, number, number, number, number, string]>(FIRST_ROW, document, lineage, birth)
      : undefined;
  if (row?.[2] !== size) return undefined;
  store.rowsRead++;
  const [id, chain, , newlines, floor, hash] = row;
  return [{ key: FIRST_KEY, lineage, birth, id, document, chain, size, newlines, floor, hash }];
}

const HAS_OTHER_PAGES = `SELECT EXISTS (SELECT 1 FROM pages WHERE document = ? AND page < '${FIRST_KEY}')
  OR EXISTS (SELECT 1 FROM pages WHERE document = ? AND page > '${FIRST_KEY}')`;

/** `pagesAt` for the version that wrote a document. If it has only ever had one page, there are no others to seek. */
export function pagesAsWritten(store: Store, written: WrittenDocument): PageHeader[] {
  const { document, lineage, birth } = written;
  const sole = solePage(store, written);
  if (sole && !store.column<number>(HAS_OTHER_PAGES, document, document)[0]) return sole;
  return pagesAt(store, { lineage, number: birth }, document);
}

/** Where a document has more rows than this for each page, it is quicker to seek each page than to scan them. */
const MAX_ROWS_PER_PAGE = 8;
const ROWS_BETWEEN = `SELECT page AS key, line AS lineage, birth, ${selectList(HEADER_COLUMNS)} FROM pages
  WHERE document = ? AND line = ? AND birth > ? AND birth <= ? ORDER BY birth`;

/** A diff needs two lists of pages. On one lineage, the later is the earlier with the rows that were born since. */
function updatedPages(store: Store, { document, lineage, birth, size }: StoredFile): PageHeader[] | undefined {
  if (size < LARGE_FILE_BYTES) return undefined;
  const [earlier, headers = []] =
    [...store.memo(recentLayouts)].findLast(
      ([other]) => other.document === document && other.lineage === lineage && other.birth <= birth,
    ) ?? [];
  if (!earlier) return undefined;
  const limit = MAX_ROWS_PER_PAGE * headers.length;
  if (store.get("SELECT 1 FROM pages WHERE document = ? LIMIT 1 OFFSET ?", document, limit)) return undefined;
  const rows = store.all<PageRow>(ROWS_BETWEEN, document, lineage, earlier.birth, birth);
  store.rowsRead += rows.length;
  const newest = new Map(rows.map((row) => [row.key, row]));
  return [...headers.filter(({ key }) => !newest.has(key)), ...newest.values()]
    .filter((row): row is PageHeader => row.chain !== null)
    .sort((one, other) => compareText(one.key, other.key));
}

/** A file's pages in order, checked against its record. */
export function pagesOf(store: Store, file: StoredFile): readonly PageHeader[] {
  const recent = store.memo(recentLayouts);
  if (recent.size > RECENT_LAYOUTS) recent.clear();
  return cached(recent, file, () => {
    const headers =
      solePage(store, file) ?? updatedPages(store, file) ?? pagesAt(store, birthPlace(file), file.document);
    checkLayout(file, headers);
    return headers;
  });
}

/** Every row but the NULLs, with each page's rows together, oldest first. */
export function allPageRows(store: Store): PageHeader[] {
  return store.all<PageHeader>(
    `SELECT page AS key, line AS lineage, birth, ${selectList(HEADER_COLUMNS)} FROM pages WHERE chain IS NOT NULL ORDER BY document, page, line, birth`,
  );
}

/** The sizes of all the states that a document's pages have had, on any branch. */
export function bytesEverWritten(store: Store, document: number): number {
  return store.column<number>("SELECT total(size) FROM pages WHERE document = ?", document)[0];
}

export function rowsBornIn(store: Store, { lineage, number }: Place, document: number): PageRow[] {
  const sql = `SELECT page AS key, line AS lineage, birth, ${selectList(HEADER_COLUMNS)} FROM pages WHERE document = ? AND line = ? AND birth = ?`;
  return store.all<PageRow>(sql, document, lineage, number);
}

export function rowBefore(store: Store, header: PageHeader): PageRow | undefined {
  return HEADERS.newest(store, parentPlace(store, birthPlace(header)), header.key, header.document)[0];
}

/** The row that a change row builds on. */
export function previousHeader(store: Store, header: PageHeader): PageHeader {
  const previous = rowBefore(store, header);
  if (previous?.chain !== header.chain - 1) throw damaged("a page's earlier row is missing");
  return previous as PageHeader;
}

export function storedData(store: Store, id: number): Buffer {
  store.rowsRead++;
  return store.column<Buffer>("SELECT data FROM pages WHERE id = ?", id)[0];
}

export function rowData(store: Store, id: number): Buffer {
  return unpack(store, storedData(store, id));
}

/** The page's last whole row and the change rows after it, oldest first, as they are stored. */
export function storedChain(store: Store, header: PageHeader): Buffer[] {
  if (header.chain === 0) return [storedData(store, header.id)];
  return HEADERS.newestValues<Buffer>(
    store,
    birthPlace(header),
    header.key,
    header.document,
    header.chain + 1,
    "data",
  ).reverse();
}

export function chainOf(store: Store, header: PageHeader): Buffer[] {
  return storedChain(store, header).map((data) => unpack(store, data));
}

const CACHE_BYTES = 16 << 20;
const CACHE_BYTES_FOR_MANY_VERSIONS = 128 << 20;

/** Recently decoded pages by hash. Work that walks through history meets the same pages again and again. */
class PageCache {
  private readonly pages = new Map<string, Page>();
  private bytes = 0;
  capacity = CACHE_BYTES;

  get(hash: string): Page | undefined {
    const page = this.pages.get(hash);
    if (page && this.pages.delete(hash)) this.pages.set(hash, page);
    return page;
  }

  add(hash: string, page: Page): void {
    if (!this.pages.has(hash)) this.bytes += page.source.length;
    this.pages.set(hash, page);
    for (const [oldest, { source }] of this.pages) {
      if (this.bytes <= this.capacity) break;
      this.pages.delete(oldest);
      this.bytes -= source.length;
    }
  }
}

const pageCache = (): PageCache => new PageCache();

/** Says that this transaction writes many versions, each of which builds on pages that an earlier one wrote. */
export function expectManyVersions(store: Store): void {
  store.memo(pageCache).capacity = CACHE_BYTES_FOR_MANY_VERSIONS;
}

export function loadPage(store: Store, header: PageHeader): Page {
  const known = store.memo(pageCache).get(header.hash);
  if (known) return known;
  const chain = chainOf(store, header);
  return remember(store, header, applyChanges(decodeWhole(chain[0], header.size), chain.slice(1)));
}

/** Decodes one row, given the page as the row before it left it. */
export function decodeRow(header: PageSummary, data: Buffer, previous: () => Page): Page {
  return header.chain === 0 ? decodeWhole(data, header.size) : decodeChange(data, previous());
}

/** Decodes a row and checks it, without trusting a cached page that has the same hash. */
export function readRow(store: Store, header: PageHeader): Page {
  return remember(
    store,
    header,
    decodeRow(header, rowData(store, header.id), () => loadPage(store, previousHeader(store, header))),
  );
}

/** Keeps a page that is known to have this hash, for `loadPage`. */
export function keep(store: Store, hash: string, page: Page): void {
  store.memo(pageCache).add(hash, page);
}

/** Checks a decoded page against its hash, and keeps it. */
export function remember(store: Store, header: PageSummary, page: Page): Page {
  if (pageHash(page) !== header.hash || page.source.length !== header.size) throw mismatch();
  keep(store, header.hash, page);
  return page;
}
