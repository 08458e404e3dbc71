// Two versions of a file, cut down to the pages that differ, a margin around each, and the pages that bear on
// them. What the two share is paired in advance, so matching costs what the change costs, not the file.

import type { FileRules } from "../../formats/rules.js";
import { completeMatching } from "../../match/match.js";
import { Matching } from "../../match/matching.js";
import { applyPins, type Pin } from "../../match/pins.js";
import { noteUnreadText } from "../../xml/code.js";
import { isInsideTag } from "../../xml/events.js";
import { NONE, type Tree } from "../../xml/tree.js";
import type { StoredFile } from "../graph/files.js";
import type { PageHeader } from "../pages/page-reader.js";
import type { LoadedPage } from "../pages/page-writer.js";
import {
  assemble,
  isStub,
  load,
  type MarkedTree,
  type OmittedPage,
  type Part,
  partsOf,
  scanTree,
} from "../read/marked-tree.js";
import type { Store } from "../store.js";
import { contextPages, holdText, startTagPages } from "./excerpt-context.js";
import { type ChangedPages, type Ends, marginPages, sharedEnds, withMargins } from "./margins.js";
import { cutOpening } from "./opening.js";
import type { Replacement } from "./page-alignment.js";
import { isTrimmed, trimAll } from "./trimming.js";

/** A stretch of both trees: one shared page or stub, or the pages of one replacement. */
export interface Span {
  readonly parts: readonly Part[];
  readonly isChanged: boolean;
  /** The first old event of each part, and then the event after the last part. */
  readonly oldStarts: readonly number[];
  readonly newFrom: number;
  readonly newTo: number;
}

export interface Excerpt {
  /** The old tree with its labels and births. */
  old(): MarkedTree;
  readonly spans: readonly Span[];
  readonly matching: Matching;
  /** Nodes of the new tree that changed their parent or their order. */
  readonly moved: Set<number>;
}

export interface ExcerptRequest {
  readonly store: Store;
  readonly file: StoredFile;
  readonly headers: readonly PageHeader[];
  readonly rules: FileRules;
}

/** Compares all of a stored file with a tree. */
export function wholeExcerpt({ store, file, headers, rules }: ExcerptRequest, tree: Tree): Excerpt {
  const parts = headers.map((header) => load(store, header));
  const old = assemble(parts, file.encoding);
  const matching = completeMatching(new Matching(old.tree, tree, rules));
  const spans = [{ parts, isChanged: true, oldStarts: old.starts, newFrom: 1, newTo: tree.count }];
  return { old: old.marked, spans, matching, moved: matching.movedNodes() };
}

const NO_ENDS: Ends = [0, 0];

/** Where a changed page begins or ends with enough unchanged bytes, its neighbour is not read. */
function smallest(
  request: ExcerptRequest,
  replacements: readonly Replacement[],
  extraPages: number[],
  shorten = (changed: ChangedPages): ChangedPages => changed,
): Excerpt | undefined {
  const unpinned = new Set<number>();
  const cutShort = (ends: readonly Ends[]): Excerpt | undefined =>
    ends.some(([atStart, atEnd]) => atStart + atEnd > 0)
      ? cutExcerpt(request, shorten({ replacements, ends }), extraPages, (at) => unpinned.add(at))
      : undefined;
  const shared = replacements.map(sharedEnds);
  return (
    cutShort(shared) ??
    // A long comment can fill all of a shared end. That replacement then gets its neighbours, and the others stay short.
    (unpinned.size > 0 ? cutShort(shared.map((ends, at) => (unpinned.has(at) ? NO_ENDS : ends))) : undefined) ??
    cutExcerpt(request, { replacements, ends: shared.map(() => NO_ENDS) }, [0, ...extraPages])
  );
}

/** The excerpt for a commit. */
export function smallestExcerpt(request: ExcerptRequest, changed: readonly Replacement[]): Excerpt | undefined {
  const replacements = withMargins(request.store, request.headers, changed);
  return smallest(request, replacements, [], request.file.encoding === null ? undefined : trimAll);
}

/** An excerpt that also holds the start tags of the elements that the changes lie in, for their keys. */
export function placedExcerpt(request: ExcerptRequest, changed: readonly Replacement[]): Excerpt | undefined {
  const replacements = withMargins(request.store, request.headers, changed);
  return smallest(request, replacements, [0, ...startTagPages(request.headers, replacements)]);
}

/** The old version's parts: the pages that are replaced or that bear on those, and stubs for the others. */
function oldParts(
  { store, file, headers }: ExcerptRequest,
  changed: ChangedPages,
  extraPages: Iterable<number>,
): Part[] {
  const { replacements } = changed;
  const replaced = new Map<number, LoadedPage>();
  for (const { from, pages } of replacements) for (const [at, page] of pages.entries()) replaced.set(from + at, page);
  const isXml = file.encoding !== null;
  const context = isXml ? contextPages(store, headers, replacements) : [];
  const wanted = new Set([...context, ...extraPages, ...marginPages(changed), ...replaced.keys()]);
  const next = headers.findIndex((_header, index) => index > 0 && wanted.has(index));
  const opening = isXml && next > 1 && replacements[0].from > 1 ? cutOpening(store, headers, next) : undefined;
  const pages: (LoadedPage | OmittedPage)[] = [];
  for (let index = 0; index < headers.length; index++) {
    if (index === 0 && opening) pages.push(opening.rest);
    else if (!wanted.has(index)) pages.push(headers[index]);
    else {
      const page = replaced.get(index) ?? load(store, headers[index]);
      pages.push(...(isTrimmed(page) ? [page.before, page, page.after].filter((part) => part !== undefined) : [page]));
    }
  }
  return [...(opening ? [opening.kept] : []), ...partsOf(store, file, pages)];
}

/**
 * Undefined where the replacements cannot be understood on their own: they do not balance, or they change which
 * elements the shared parts lie in. `onUnpinned` is told of each whose shared ends could not be paired in advance.
 */
function cutExcerpt(
  request: ExcerptRequest,
  changed: ChangedPages,
  extraPages: Iterable<number>,
  onUnpinned?: (replacement: number) => void,
): Excerpt | undefined {
  const { store, file } = request;
  const { replacements, ends } = changed;
  const parts = oldParts(request, changed, extraPages);
  const old = assemble(parts, file.encoding);

  const byFirstPage = new Map<Part, number>(replacements.map(({ pages }, at) => [pages[0], at]));
  const stretches: { from: number; to: number; bytes: Buffer; at: number }[] = [];
  for (let from = 0; from < parts.length; from = stretches[stretches.length - 1].to) {
    const at = byFirstPage.get(parts[from]) ?? NONE;
    const replacement: Replacement | undefined = replacements[at];
    stretches.push({
      from,
      to: from + (replacement?.pages.length ?? 1),
      bytes: replacement?.bytes ?? parts[from].source,
      at,
    });
  }
  const tree = scanTree(
    stretches.length === 1 ? stretches[0].bytes : Buffer.concat(stretches.map(({ bytes }) => bytes)),
    file.encoding === null,
  );
  if (!tree) return undefined;

  const spans: Span[] = [];
  const pins: (Pin | undefined)[] = [];
  let [offset, newFrom] = [0, 1];
  for (const { from, to, bytes, at } of stretches) {
    offset += bytes.length;
    const newTo = tree.eventAt(offset);
    if (tree.offsets[newTo] !== offset || isInsideTag(tree, newTo)) return undefined;
    const span = {
      parts: parts.slice(from, to),
      isChanged: at !== NONE,
      oldStarts: old.starts.slice(from, to + 1),
      newFrom,
      newTo,
    };
    spans.push(span);
    const own = pinsOf(old.tree, tree, span, ends[at]);
    if (span.isChanged && own.includes(undefined)) onUnpinned?.(at);
    pins.push(...own);
    newFrom = newTo;
  }
  noteUnreadText(old.tree, (element) => hasUnreadText(store, spans, old.tree, element, oldRange));
  noteUnreadText(tree, (element) => hasUnreadText(store, spans, tree, element, newRange));
  const matching = new Matching(old.tree, tree, request.rules);
  if (!pins.every((pin) => pin !== undefined) || !applyPins(matching, pins)) return undefined;
  completeMatching(matching);
  // A node that went from one span to another passed the unread nodes between them, and so has moved.
  let index = 0;
  const staysInSpan = (x: number, y: number): boolean => {
    // The nodes are asked about in order.
    while (spans[index].newTo <= y) index++;
    const { oldStarts, newFrom: first, newTo } = spans[index];
    const movesWithParent = tree.parents[y] >= first && tree.ends[tree.parents[y]] < newTo;
    return movesWithParent || (oldStarts[0] <= x && x < oldStarts[oldStarts.length - 1]);
  };
  return { old: old.marked, spans, matching, moved: matching.movedNodes(spans.length > 1 ? staysInSpan : undefined) };
}

/**
 * The events to pair in advance: all of a shared span, or the unchanged ends of a changed one. An entry is undefined if
 * equal bytes were cut into different events, as when an edit opened a comment.
 */
function pinsOf(a: Tree, b: Tree, { oldStarts, newFrom, newTo }: Span, ends: Ends | undefined): (Pin | undefined)[] {
  const [oldFrom, oldTo] = [oldStarts[0], oldStarts[oldStarts.length - 1]];
  const checked = (x: number, y: number, count: number): Pin | undefined =>
    count > 0 &&
    y >= newFrom &&
    y + count <= newTo &&
    a.offsets[x + count] - a.offsets[x] === b.offsets[y + count] - b.offsets[y] &&
    !isInsideTag(b, y)
      ? { oldFrom: x, newFrom: y, count }
      : undefined;
  if (!ends) return [oldTo - oldFrom === newTo - newFrom ? checked(oldFrom, newFrom, oldTo - oldFrom) : undefined];
  let [firstChanged, afterChanged] = [
    a.eventAt(a.offsets[oldFrom] + ends[0]),
    a.eventAt(a.offsets[oldTo] - ends[1]) + 1,
  ];
  while (isInsideTag(a, firstChanged)) firstChanged--;
  while (isInsideTag(a, afterChanged)) afterChanged++;
  return [
    ...(ends[0] > 0 ? [checked(oldFrom, newFrom, firstChanged - oldFrom)] : []),
    ...(ends[1] > 0 ? [checked(afterChanged, newTo - (oldTo - afterChanged), oldTo - afterChanged)] : []),
  ];
}

export function omittedPages({ parts }: Span): readonly OmittedPage[] {
  return isStub(parts[0]) ? parts[0].omitted : [];
}

type RangeOf = (span: Span) => readonly [from: number, to: number];
const oldRange: RangeOf = ({ oldStarts }) => [oldStarts[0], oldStarts[oldStarts.length - 1]];
const newRange: RangeOf = ({ newFrom, newTo }) => [newFrom, newTo];

/** Whether an element has text of its own on the pages that stubs stand for. */
function hasUnreadText(store: Store, spans: readonly Span[], tree: Tree, element: number, rangeOf: RangeOf): boolean {
  return spans.some((span) => {
    const [from, to] = rangeOf(span);
    if (omittedPages(span).length === 0 || to <= element || tree.ends[element] < from) return false;
    return holdText(store, omittedPages(span), tree.path(element).length, element < from ? "start" : "end");
  });
}
