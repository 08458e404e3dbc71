import { codeBetween, nextCode } from "../../labels/code.js";
import { longestIncreasing } from "../../util/align.js";
import { firstIndex, once } from "../../util/collections.js";
import { type Events, isInsideTag } from "../../xml/events.js";
import type { Excerpt, Span } from "../excerpts/excerpt.js";
import { isTrimmed, type Middle, withTrimmedEnds } from "../excerpts/trimming.js";
import { pageCode, pageKey } from "../pages/page-key.js";
import type { PageHeader } from "../pages/page-reader.js";
import { PAGE_BYTES } from "../pages/page-sizes.js";
import type { LoadedPage, NewPage, PageWriter } from "../pages/page-writer.js";
import { encodeStructure } from "../pages/structure.js";
import type { MarkedTree } from "../read/marked-tree.js";

/** A file's own bytes, and where each of its events starts in them. */
export interface OriginalBytes {
  readonly bytes: Buffer;
  readonly offsets: Uint32Array;
}

/** The first event at or after `offset` before which a page may end; at most `to`. */
export function cutAt(events: Events, offsets: Uint32Array, offset: number, to: number): number {
  let event = firstIndex(to, (at) => offsets[at] >= offset);
  while (event < to && isInsideTag(events, event)) event++;
  return event;
}

/** Writes the changed spans, each event to the page that held it or its neighbours, so that change rows stay small. */
export function rewritePages(
  writer: PageWriter,
  excerpt: Excerpt,
  headers: readonly PageHeader[],
  marked: MarkedTree,
  original: OriginalBytes,
): void {
  const { tree } = marked;
  const { offsets } = original;
  const keyAfter = once(() => new Map(headers.map((header, index) => [header.key, headers[index + 1]?.key])));
  const stretch = (from: number, to: number): Middle => ({
    source: original.bytes.subarray(offsets[from], offsets[to]),
    open: tree.openBefore(from).map((element) => ({ name: tree.name(element), code: marked.codes[element] })),
    events: { kinds: tree.kinds, from, to },
    marks: marked,
  });
  const page = (from: number, to: number): NewPage => {
    const { source, open, events } = stretch(from, to);
    return { source, ...encodeStructure(open, events, marked) };
  };
  /** A page that has doubled is split. Its first piece keeps the key, and the others get keys before the next page's. */
  const rewrite = (previous: LoadedPage, start: number, end: number): void => {
    const { key } = previous.header;
    const size = offsets[end] - offsets[start];
    const pieces = size < 2 * PAGE_BYTES ? 1 : Math.floor(size / PAGE_BYTES);
    const upper = keyAfter().get(key);
    let code = codeBetween(pageCode(key), upper === undefined ? undefined : pageCode(upper), pieces);
    for (let piece = 1, from = start; from < end; piece++) {
      const to = piece < pieces ? cutAt(tree, offsets, offsets[start] + (size * piece) / pieces, end) : end;
      if (from === start) writer.put(key, page(from, to), previous);
      else if (to > from) {
        writer.put(pageKey(code), page(from, to));
        code = nextCode(code);
      }
      from = Math.max(from, to);
    }
  };
  for (const span of excerpt.spans.filter(({ isChanged }) => isChanged)) {
    const starts = newStarts(excerpt, span, offsets);
    for (const [index, previous] of (span.parts as readonly LoadedPage[]).entries()) {
      const [from, to] = [starts[index], starts[index + 1]];
      const { key } = previous.header;
      if (isTrimmed(previous)) writer.put(key, withTrimmedEnds(previous, stretch(from, to)), previous.whole.page);
      else if (from === to) writer.remove(key);
      else rewrite(previous, from, to);
    }
  }
}

/** A page that shrank below this is joined to the one before it. */
const MIN_PAGE_BYTES = PAGE_BYTES / 32;

/** The new event at which each old page of the span now starts, and the last one ends. An emptied page has no length. */
function newStarts(
  { matching, moved }: Excerpt,
  { parts, oldStarts, newFrom, newTo }: Span,
  offsets: Uint32Array,
): number[] {
  const { b, forward } = matching;
  // A page starts at the first of its old events that stayed in place, or failing that at the first that moved.
  const candidates = parts.map((_part, index) => {
    let fallback = -1;
    for (let x = oldStarts[index]; index > 0 && x < oldStarts[index + 1]; x++) {
      const y = forward[x];
      if (y < newFrom || y >= newTo || isInsideTag(b, y)) continue;
      if (!moved.has(y)) return y;
      if (fallback < 0) fallback = y;
      x = matching.a.ends[x];
    }
    return fallback;
  });
  const kept = new Set(longestIncreasing(candidates));
  const starts = new Array<number>(parts.length + 1).fill(newTo);
  for (let index = parts.length - 1; index > 0; index--) {
    const isWorthAPage = kept.has(index) && offsets[starts[index + 1]] - offsets[candidates[index]] >= MIN_PAGE_BYTES;
    starts[index] = isWorthAPage ? candidates[index] : starts[index + 1];
  }
  starts[0] = newFrom;
  return starts;
}
