import { damaged } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";
import { countNewlines } from "../../util/bytes.js";
import { compareText } from "../../util/collections.js";
import type { Place } from "../graph/lineages.js";
import type { Store } from "../store.js";
import { encodeChange, encodeWhole, encodeWholeForSpeed, type Page, pageHash, sizeOf } from "./page-codec.js";
import {
  decodeRow,
  keep,
  layoutOf,
  type PageHeader,
  type PageSummary,
  pageAt,
  pagesAsWritten,
  rowData,
} from "./page-reader.js";
import { LARGE_FILE_BYTES, PAGE_BYTES } from "./page-sizes.js";
import { expectWork, startTask } from "./second-core.js";
import { SharedPayloads } from "./shared-payloads.js";

/** A page is written whole again after this many change rows, which bounds what checkout reads. */
export const MAX_CHAIN = 63;

const PAGES_AHEAD = 24;

/** Setting zlib up for so few bytes would slow their commit and every later reading. `xvc gc` compresses them. */
const MAX_PLAIN_CHANGE_BYTES = 768;

/** So little is compressed well and at once, which takes next to no time. */
function isTiny({ source }: Page): boolean {
  return source.length < PAGE_BYTES / 8;
}

const sharedPayloads = (): SharedPayloads => new SharedPayloads();

export interface NewPage extends Page {
  readonly floor: number;
}

export interface LoadedPage extends Page {
  readonly header: PageHeader;
}

export interface DocumentTarget {
  readonly store: Store;
  readonly place: Place;
  readonly document: number;
  readonly path: string;
  readonly size: number;
  /** Takes over the last of the work, so that the next file can be read while these pages are compressed. */
  readonly postpone?: (work: PostponedWork) => void;
}

export interface PostponedWork {
  /** How many pages it keeps in memory. */
  readonly pages: number;
  complete(): void;
}

export function insertPageRow(store: Store, place: Place, document: number, page: PageSummary, data: Buffer): number {
  const { key, chain, size, newlines, floor, hash } = page;
  const values = [
    document,
    key,
    place.lineage,
    place.number,
    chain,
    size,
    newlines,
    floor,
    Buffer.from(hash, "hex"),
    data,
  ];
  return store.run("INSERT INTO pages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", ...values);
}

export function insertNullPage(store: Store, place: Place, document: number, key: string): void {
  store.run(
    "INSERT INTO pages (document, page, line, birth) VALUES (?, ?, ?, ?)",
    document,
    key,
    place.lineage,
    place.number,
  );
}

/** Writes the rows that one version adds to one document, and reads each back. */
export class PageWriter {
  private readonly pages: Map<string, PageSummary>;
  private readonly touched = new Set<string>();
  /** For each new page that is still being compressed, the function that writes its row. */
  private readonly queued: (() => void)[] = [];

  constructor(
    private readonly target: DocumentTarget,
    private readonly before: readonly PageHeader[] = [],
  ) {
    this.pages = new Map(before.map((header) => [header.key, header]));
    if (before.length === 0) expectWork(target.size);
  }

  put(key: string, page: NewPage, previous?: LoadedPage): void {
    const { store, place, document, path } = this.target;
    const { source, structure, floor } = page;
    if (source.length > LIMITS.nodeBytes + 2 * PAGE_BYTES) throw pastLimit("nodeBytes", path);
    if (previous?.source.equals(source) && previous.structure.equals(structure)) return;
    const whole = { key, chain: 0, floor, size: source.length, newlines: countNewlines(source), hash: pageHash(page) };
    this.touched.add(key);
    if (!previous && !isTiny(page)) {
      this.pages.set(key, whole);
      this.queue(whole, page);
      return;
    }
    const { chain, data } = this.encode(page, whole.hash, previous);
    const summary = { ...whole, chain };
    const id = insertPageRow(store, place, document, summary, data);
    const readBack = decodeRow(summary, rowData(store, id), () => previous ?? page);
    if (!readBack.source.equals(source) || !readBack.structure.equals(structure)) throw this.unreadable();
    if (this.target.size < LARGE_FILE_BYTES) keep(store, summary.hash, readBack);
    this.pages.set(key, summary);
  }

  remove(key: string): void {
    insertNullPage(this.target.store, this.target.place, this.target.document, key);
    this.pages.delete(key);
    this.touched.add(key);
  }

  /** Writes the last rows, checks that the prefix query then finds exactly the intended pages, and returns their layout. */
  finish(): number {
    const { size, postpone } = this.target;
    const intended = [...this.pages.values()].sort((a, b) => compareText(a.key, b.key));
    const layout = layoutOf(intended);
    const complete = (): void => {
      for (const write of this.queued.splice(0)) write();
      if (sizeOf(intended) !== size || !this.finds(intended, layout)) throw this.unreadable();
    };
    if (postpone) postpone({ pages: this.queued.length, complete });
    else complete();
    return layout;
  }

  private queue(summary: PageSummary, page: Page): void {
    const { store, place, document } = this.target;
    const payloads = store.memo(sharedPayloads);
    const payload = payloads.of(page);
    const encoded = startTask("encode", [payload], [summary]);
    this.queued.push(() => {
      const [data] = encoded();
      payloads.release(payload);
      if (!data || !rowData(store, insertPageRow(store, place, document, summary, data)).equals(data))
        throw this.unreadable();
    });
    if (this.queued.length > PAGES_AHEAD) this.queued.shift()?.();
  }

  /** Whether a checkout would find the intended pages. */
  private finds(intended: readonly PageSummary[], layout: number): boolean {
    const { store, place, document, size } = this.target;
    const newest = this.before.reduce((birth, header) => Math.max(birth, header.birth), 0);
    const since = (): number =>
      store.column<number>("SELECT count(*) FROM pages WHERE document = ? AND birth > ?", document, newest)[0];
    if (newest === 0 || size < LARGE_FILE_BYTES || since() !== this.touched.size)
      return (
        layoutOf(pagesAsWritten(store, { document, lineage: place.lineage, birth: place.number, size })) === layout
      );
    // No other row has been born since the earlier pages were read, so only the new rows need to be sought.
    const found = [...this.touched].sort(compareText).flatMap((key) => pageAt(store, place, document, key) ?? []);
    return layoutOf(found) === layoutOf(intended.filter(({ key }) => this.touched.has(key)));
  }

  private encode(page: Page, hash: string, previous: LoadedPage | undefined): { chain: number; data: Buffer } {
    const whole = (): Buffer => (isTiny(page) ? encodeWhole(page) : encodeWholeForSpeed(page, hash));
    if (!previous || previous.header.chain >= MAX_CHAIN) return { chain: 0, data: whole() };
    const chain = previous.header.chain + 1;
    // If every change in the chain were larger than this, reading them would cost more than reading the whole page.
    const largest = (page.source.length + 4096) / chain;
    // A change that is smaller than this surely beats a whole row.
    const small = page.source.length / (isTiny(page) ? 6 : 16);
    const change = { chain, data: encodeChange(previous, page, Math.min(MAX_PLAIN_CHANGE_BYTES, largest, small - 1)) };
    if (change.data.length > largest) return { chain: 0, data: whole() };
    if (change.data.length < small) return change;
    // A larger one must be clearly smaller than the whole row, since it lengthens the chain.
    const data = whole();
    return data.length <= change.data.length * 1.25 ? { chain: 0, data } : change;
  }

  private unreadable(): Error {
    return damaged(`${this.target.path} did not read back as it was written; nothing was committed`);
  }
}
