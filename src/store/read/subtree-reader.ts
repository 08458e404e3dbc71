// Finds a subtree by its label, reading only the pages that hold it.
import { compareCodes } from "../../labels/code.js";
import { codeBits, codeOfBits, packLabel } from "../../labels/vlei.js";
import { cached, firstIndex } from "../../util/collections.js";
import { Kind } from "../../xml/events.js";
import type { StoredFile } from "../graph/files.js";
import { eventBits, type ScannedPage, scanPage } from "../pages/page-events.js";
import { loadPage, type PageHeader, pagesOf } from "../pages/page-reader.js";
import type { Store } from "../store.js";

export interface NodeAt {
  readonly file: StoredFile;
  readonly label: string;
  /** The key of the page that probably holds it, which spares a search. */
  readonly page?: string | undefined;
}

/** What is needed of a subtree's events to tell whether a version changed it. */
export interface Subtree {
  readonly label: string;
  readonly count: number;
  readonly newestBirth: number;
  readonly firstPage: string;
  readonly lastPage: string;
  /** What each page holds of it, in UTF-8, by the page's key. */
  readonly pieces: ReadonlyMap<string, Buffer>;
}

const CACHED_PAGES = 64;
const ABSENT = -1;

function bitsOf({ events: { kinds }, marks }: ScannedPage, event: number): string {
  return eventBits(kinds[event], marks.codes[event]);
}

function firstLabel(page: ScannedPage): string {
  return [...page.open.map(({ code }) => codeBits(code)), bitsOf(page, 1)].join(".");
}

function eventWithLabel(page: ScannedPage, steps: readonly string[]): number {
  const { kinds, count } = page.events;
  // Numbers are much quicker to compare than bits are to spell out.
  const codes = steps.map(codeOfBits);
  const isStep = (event: number, step: number): boolean =>
    compareCodes(page.marks.codes[event], codes[step]) === 0 && bitsOf(page, event) === steps[step];
  let depth = page.open.length;
  const stranger = page.open.findIndex(({ code }, at) => codeBits(code) !== steps[at]);
  // How many of the open elements are on the way to the label.
  let matched = stranger < 0 ? depth : stranger;
  for (let event = 1; event < count; event++) {
    const isOnTheWay = matched === depth && depth < steps.length && isStep(event, depth);
    if (isOnTheWay && depth === steps.length - 1) return event;
    if (kinds[event] === Kind.End) matched = Math.min(matched, --depth);
    else if (kinds[event] === Kind.Start) {
      depth++;
      if (isOnTheWay) matched++;
    }
  }
  return ABSENT;
}

export class SubtreeReader {
  private readonly pages = new Map<string, ScannedPage>();

  constructor(private readonly store: Store) {}

  read({ file, label, page }: NodeAt): Subtree | undefined {
    const headers = pagesOf(this.store, file);
    const startIn = (index: number): number =>
      index < 0 ? ABSENT : eventWithLabel(this.scanned(file, headers, index), label.split("."));
    // A page that is not there yet was split off the one before it.
    let first = page === undefined ? ABSENT : headers.findLastIndex(({ key }) => key <= page);
    let from = startIn(first);
    if (from === ABSENT) {
      const order = packLabel(label);
      first =
        firstIndex(headers.length, (index) => packLabel(firstLabel(this.scanned(file, headers, index))) > order) - 1;
      from = startIn(first);
    }
    let [count, newestBirth, open, last] = [0, 0, 0, first];
    if (from === ABSENT) return undefined;
    const pieces = new Map<string, Buffer>();
    for (; ; last++, from = 1) {
      const { events, marks } = this.scanned(file, headers, last);
      let event = from;
      do {
        newestBirth = Math.max(newestBirth, marks.births[event]);
        open += events.kinds[event] === Kind.Start ? 1 : events.kinds[event] === Kind.End ? -1 : 0;
      } while (++event < events.count && open > 0);
      count += event - from;
      pieces.set(headers[last].key, events.bytes.subarray(events.offsets[from], events.offsets[event]));
      if (open === 0 || last === headers.length - 1) break;
    }
    return { label, pieces, count, newestBirth, firstPage: headers[first].key, lastPage: headers[last].key };
  }

  private scanned(file: StoredFile, headers: readonly PageHeader[], index: number): ScannedPage {
    if (this.pages.size > CACHED_PAGES) this.pages.clear();
    return cached(this.pages, headers[index].hash, () =>
      scanPage(loadPage(this.store, headers[index]), file.encoding, index === 0),
    );
  }
}
