// A small edit leaves most of its page as it was. A commit sets the unchanged start and end of the page aside, as if they were
// pages of their own, and puts them back around what the matcher made of the middle.
import { firstIndex } from "../../util/collections.js";
import { UTF8 } from "../../xml/encoding.js";
import { type Events, isInsideTag, Kind } from "../../xml/events.js";
import { type ScannedPage, scanPage, startTagName } from "../pages/page-events.js";
import { MARGIN_BYTES, PAGE_BYTES } from "../pages/page-sizes.js";
import type { LoadedPage, NewPage } from "../pages/page-writer.js";
import { type EventRange, encodeStructure, type Marks, type OpenElement, openElements } from "../pages/structure.js";
import type { OmittedPage, StartTag } from "../read/marked-tree.js";
import { type ChangedPages, type Ends, marginPages, sharedEnds } from "./margins.js";
import type { Replacement } from "./page-alignment.js";

/** This much stays beyond the margin, so that the middle still begins and ends with shared events. */
const CONTEXT_BYTES = MARGIN_BYTES / 2;
/** To set less aside would cost more than it saves. */
const MIN_TRIMMED_BYTES = PAGE_BYTES / 4;

/** The middle of a stored page. It has that page's header. */
export interface TrimmedPage extends LoadedPage {
  readonly whole: WholePage;
  /** The events of the whole page that the middle has. */
  readonly from: number;
  readonly to: number;
  readonly before: OmittedPage | undefined;
  readonly after: OmittedPage | undefined;
}

interface WholePage extends ScannedPage {
  readonly page: LoadedPage;
}

export function isTrimmed(page: LoadedPage): page is TrimmedPage {
  return "whole" in page;
}

/** Trims each replacement, unless it is another one's margin. An edit must never lie next to a stub, whose labels are false. */
export function trimAll(changed: ChangedPages): ChangedPages {
  const margins = new Set(marginPages(changed));
  const replacements = changed.replacements.map((own, at) =>
    margins.has(own.from) || margins.has(own.to - 1) ? own : trimReplacement(own, changed.ends[at]),
  );
  const ends = replacements.map((own, at) => (own === changed.replacements[at] ? changed.ends[at] : sharedEnds(own)));
  return { replacements, ends };
}

/** The same replacement with its first and last page trimmed, as far as that is safe and worth it. */
function trimReplacement(replacement: Replacement, ends: Ends): Replacement {
  const { pages, bytes } = replacement;
  const [atStart, atEnd] = ends.map((shared) => Math.max(0, shared - CONTEXT_BYTES));
  const isOnePage = pages.length === 1;
  const first = trimPage(pages[0], atStart, isOnePage ? atEnd : 0);
  const last = isOnePage ? first : trimPage(pages[pages.length - 1], 0, atEnd);
  const headBytes = isTrimmed(first) ? first.whole.events.offsets[first.from] : 0;
  const tailBytes = isTrimmed(last) ? last.header.size - last.whole.events.offsets[last.to] : 0;
  // A page that doubles is split, and a cut might fall in what was set aside.
  const largestPage = bytes.length - (isOnePage ? 0 : Math.min(headBytes, tailBytes));
  if (headBytes + tailBytes === 0 || largestPage >= 2 * PAGE_BYTES) return replacement;
  return {
    ...replacement,
    pages: isOnePage ? [first] : [first, ...pages.slice(1, -1), last],
    bytes: bytes.subarray(headBytes, bytes.length - tailBytes),
  };
}

/** Sets no more than so many bytes aside at each end of an XML file's page. */
function trimPage(page: LoadedPage, atStart: number, atEnd: number): LoadedPage | TrimmedPage {
  if (atStart + atEnd < MIN_TRIMMED_BYTES) return page;
  // The prolog and the root's start tag are needed as they are.
  if (openElements(page.structure).length === 0) return page;
  const whole = { page, ...scanPage(page, UTF8, false) };
  const { events } = whole;
  const { kinds, offsets, count } = events;
  const first = firstIndex(count, (event) => offsets[event + 1] > atStart);
  const end = firstIndex(count, (event) => offsets[event] >= page.source.length - atEnd);
  // The tag or text at a cut may be long enough to reach the edit, so the one beyond it stays too.
  const [from, to] = [
    nearestCut(events, nearestCut(events, first, -1) - 1, -1),
    nearestCut(events, nearestCut(events, end, 1) + 1, 1),
  ];
  // One long text or tag can fill all that was to be set aside.
  if (from >= to || (from === 1 && to === count)) return page;
  const head = outline(whole, whole.open, 1, from);
  const middle = outline(whole, head.openAtEnd, from, to);
  const tail = outline(whole, middle.openAtEnd, to, count);
  return {
    header: page.header,
    source: page.source.subarray(offsets[from], offsets[to]),
    structure: encodeStructure(head.openAtEnd, { kinds, from, to }, whole.marks).structure,
    whole,
    from,
    to,
    before: head.omitted,
    after: tail.omitted,
  };
}

/** The nearest event, in one direction, before which a page can be cut. */
function nearestCut(events: Events, event: number, step: 1 | -1): number {
  let cut = Math.max(1, Math.min(events.count, event));
  while (isInsideTag(events, cut)) cut += step;
  return cut;
}

interface Outline {
  /** The events as a part of their page that is left out; undefined if there are none. */
  readonly omitted: OmittedPage | undefined;
  readonly openAtEnd: readonly OpenElement[];
}

function outline({ page, events, marks }: WholePage, open: readonly OpenElement[], from: number, to: number): Outline {
  const { bytes, kinds, offsets } = events;
  const starts: number[] = [];
  let floor = open.length;
  for (let event = from; event < to; event++) {
    if (kinds[event] === Kind.Start) starts.push(event);
    else if (kinds[event] === Kind.End && starts.pop() === undefined) floor--;
  }
  const startTags = starts.map((start): StartTag => {
    let end = start + 1;
    while (kinds[end] === Kind.Attribute) end++;
    return { source: bytes.toString("utf8", offsets[start], offsets[end]), attributes: end - start - 1 };
  });
  const opened = startTags.map(({ source }, at) => ({ name: startTagName(source), code: marks.codes[starts[at]] }));
  const portion = { from: offsets[from], to: offsets[to], open, startTags };
  return {
    // A commit asks for no line numbers, so the lines are not counted.
    omitted: from < to ? { ...page.header, floor, newlines: Number.NaN, portion } : undefined,
    openAtEnd: [...open.slice(0, floor), ...opened],
  };
}

/** A new middle for a trimmed page. */
export interface Middle {
  readonly source: Buffer;
  readonly open: readonly OpenElement[];
  readonly events: EventRange;
  readonly marks: Marks;
}

/** The page that a new middle makes with what was set aside. */
export function withTrimmedEnds({ whole, from, to }: TrimmedPage, middle: Middle): NewPage {
  const { page, events, marks } = whole;
  const { from: newFrom, to: newTo } = middle.events;
  const count = from + (newTo - newFrom) + (events.count - to);
  const join = <Values extends Uint8Array | Int32Array>(joined: Values, olds: Values, news: Values): Values => {
    joined.set(olds.subarray(0, from));
    joined.set(news.subarray(newFrom, newTo), from);
    joined.set(olds.subarray(to, events.count), from + newTo - newFrom);
    return joined;
  };
  const kinds = join<Uint8Array>(new Uint8Array(count), events.kinds, middle.events.kinds);
  const births = join<Int32Array>(new Int32Array(count), marks.births, middle.marks.births);
  const codes = marks.codes.slice(0, from).concat(middle.marks.codes.slice(newFrom, newTo), marks.codes.slice(to));
  const open = from > 1 ? whole.open : middle.open;
  const [head, tail] = [page.source.subarray(0, events.offsets[from]), page.source.subarray(events.offsets[to])];
  return {
    source: Buffer.concat([head, middle.source, tail]),
    ...encodeStructure(open, { kinds, from: 1, to: count }, { codes, births }),
  };
}
