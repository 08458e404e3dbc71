import { damaged } from "../../errors.js";
import { cached } from "../../util/collections.js";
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
  decodeWholeInBackground,
  type Page,
  pageHash,
  sourceHash,
  sourcePart,
} from "./page-codec.js";

/** What is known of a page without decompressing it. */
export interface PageSummary {
  readonly key: string;
  /** How many change rows, this one included, follow the page's last whole row. */
  readonly chain: number;
  readonly size: number;
  readonly newlines: number;
  readonly floor: number;
  readonly hash: string;
}

/** A page's newest visible row. */
export interface PageHead extends PageSummary, BornRow {
  readonly id: number;
  readonly document: number;
}

/** A NULL row says that the page is gone. */
export type PageRow = PageHead | (BornRow & { chain: null });

const TABLE = { name: "pages", keyColumn: "page", scope: "document = @scope" };
const HEAD_COLUMNS = {
  id: "id",
  document: "document",
  chain: "chain",
  size: "size",
  newlines: "newlines",
  floor: "floor",
  hash: "lower(hex(hash))",
};
const HEADS = new PrefixQuery<PageRow>({
  ...TABLE,
  columns: HEAD_COLUMNS,
});

export function layoutOf(pages: readonly PageSummary[]): number {
  return checksum(
    pages.map(({ key, chain, size, newlines, floor, hash }) => `${key},${chain},${size},${newlines},${floor},${hash}`),
  );
}

/** The newest visible row of every page that a document ever had, NULLs included. */
export function pageRowsAt(store: Store, place: Place, document: number): PageRow[] {
  return HEADS.newestOfEach(store, place, document);
}

export function pagesAt(store: Store, place: Place, document: number): PageHead[] {
  return pageRowsAt(store, place, document).filter((row): row is PageHead => row.chain !== null);
}

export function pageAt(store: Store, place: Place, document: number, key: string): PageHead | undefined {
  return HEADS.newest(store, place, key, document).find((row): row is PageHead => row.chain !== null);
}

function checkLayout(file: StoredFile, pages: readonly PageSummary[]): void {
  if (layoutOf(pages) !== checkFile(file).layout)
    throw damaged(`pages of ${file.key} at v${file.birth} are missing or altered`);
}

const RECENT_LAYOUTS = 4;
const recentLayouts = (): Map<StoredFile, readonly PageHead[]> => new Map();

/** A file's pages in order, checked against its record. */
export function pagesOf(store: Store, file: StoredFile): readonly PageHead[] {
  const recent = store.memo(recentLayouts);
  if (recent.size > RECENT_LAYOUTS) recent.clear();
  return cached(recent, file, () => {
    const heads = pagesAt(store, birthPlace(file), file.document);
    checkLayout(file, heads);
    return heads;
  });
}

/** Every row but the NULLs, with each page's rows together, oldest first. */
export function allPageRows(store: Store): PageHead[] {
  return store.all<PageHead>(
    `SELECT page AS key, line, birth, ${selectList(HEAD_COLUMNS)} FROM pages WHERE chain IS NOT NULL ORDER BY document, page, line, birth`,
  );
}

export function rowsBornIn(store: Store, { line, number }: Place, document: number): PageRow[] {
  const sql = `SELECT page AS key, line, birth, ${selectList(HEAD_COLUMNS)} FROM pages WHERE document = ? AND line = ? AND birth = ?`;
  return store.all<PageRow>(sql, document, line, number);
}

export function rowBefore(store: Store, head: PageHead): PageRow | undefined {
  return HEADS.newest(store, parentPlace(store, birthPlace(head)), head.key, head.document)[0];
}

/** The row that a change row builds on. */
export function previousHead(store: Store, head: PageHead): PageHead {
  const previous = rowBefore(store, head);
  if (previous?.chain !== head.chain - 1) throw damaged("a page's earlier row is missing");
  return previous as PageHead;
}

export function storedData(store: Store, id: number): Buffer {
  store.rowsRead++;
  return store.column<Buffer>("SELECT data FROM pages WHERE id = ?", id)[0];
}

export function rowData(store: Store, id: number): Buffer {
  return unpack(store, storedData(store, id));
}

/** The page's last whole row and the change rows after it, oldest first, as they are stored. */
export function storedChain(store: Store, head: PageHead): Buffer[] {
  if (head.chain === 0) return [storedData(store, head.id)];
  return HEADS.newestValues<Buffer>(store, birthPlace(head), head.key, head.document, head.chain + 1, "data").reverse();
}

export function chainOf(store: Store, head: PageHead): Buffer[] {
  return storedChain(store, head).map((data) => unpack(store, data));
}

function mismatch(): Error {
  return damaged("a page does not match its hash");
}

function checkedSource(head: PageSummary, { source }: Page): Buffer {
  if (sourceHash(source) !== sourcePart(head.hash)) throw mismatch();
  return source;
}

export function sourceOfChain(head: PageSummary, chain: readonly Buffer[]): Buffer {
  return checkedSource(head, applyChanges(decodeWhole(chain[0], head.size), chain.slice(1), false));
}

export async function sourceOfChainInBackground(head: PageSummary, chain: readonly Buffer[]): Promise<Buffer> {
  return checkedSource(head, applyChanges(await decodeWholeInBackground(chain[0], head.size), chain.slice(1), false));
}

const CACHE_BYTES = 16 << 20;

/** Recently decoded pages by hash. Work that walks through history meets the same pages again and again. */
class PageCache {
  private readonly pages = new Map<string, Page>();
  private bytes = 0;

  get(hash: string): Page | undefined {
    const page = this.pages.get(hash);
    if (page && this.pages.delete(hash)) this.pages.set(hash, page);
    return page;
  }

  add(hash: string, page: Page): void {
    if (!this.pages.has(hash)) this.bytes += page.source.length;
    this.pages.set(hash, page);
    for (const [oldest, { source }] of this.pages) {
      if (this.bytes <= CACHE_BYTES) break;
      this.pages.delete(oldest);
      this.bytes -= source.length;
    }
  }
}

const pageCache = (): PageCache => new PageCache();

export function loadPage(store: Store, head: PageHead): Page {
  const known = store.memo(pageCache).get(head.hash);
  if (known) return known;
  const chain = chainOf(store, head);
  return remember(store, head, applyChanges(decodeWhole(chain[0], head.size), chain.slice(1), true));
}

/** `loadPage` for a walk back through history: it keeps the earlier states that it passes through. */
export function loadPageAndPast(store: Store, head: PageHead): Page {
  if (!store.memo(pageCache).get(head.hash)) {
    const rows = HEADS.newest(store, birthPlace(head), head.key, head.document, head.chain + 1).reverse();
    let page: Page;
    for (const row of rows as PageHead[])
      page = remember(
        store,
        row,
        decodeRow(row, rowData(store, row.id), () => page),
      );
  }
  return loadPage(store, head);
}

/** Decodes one row, given the page as the row before it left it. */
export function decodeRow(head: PageSummary, data: Buffer, previous: () => Page): Page {
  return head.chain === 0 ? decodeWhole(data, head.size) : decodeChange(data, previous());
}

/** Decodes this very row and checks it, even if a page with its hash is at hand. */
export function readRow(store: Store, head: PageHead): Page {
  return remember(
    store,
    head,
    decodeRow(head, rowData(store, head.id), () => loadPage(store, previousHead(store, head))),
  );
}

/** Checks a decoded page against its hash, and keeps it for `loadPage`. */
export function remember(store: Store, head: PageSummary, page: Page): Page {
  if (pageHash(page) !== head.hash || page.source.length !== head.size) throw mismatch();
  store.memo(pageCache).add(head.hash, page);
  return page;
}
