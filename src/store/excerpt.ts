// Two versions of a file, cut down to the pages that differ, one page around each, and the first page, which holds
// the prolog. What the two share is paired in advance, so matching costs what the change costs, not the file.
import type { KeyRules } from "../diff/keys.js";
import { completeMatching } from "../diff/match.js";
import { Matching } from "../diff/matching.js";
import { firstIndex } from "../util/collections.js";
import { sameName } from "../xml/content.js";
import { isInsideTag } from "../xml/events.js";
import { NONE, type Tree } from "../xml/tree.js";
import type { StoredFile } from "./files.js";
import { assemble, isStub, load, type MarkedTree, openBefore, type Part, partsOf, scanTree } from "./marked-tree.js";
import type { Replacement } from "./page-alignment.js";
import type { PageHead } from "./pages/page-reader.js";
import type { LoadedPage } from "./pages/page-writer.js";
import type { Store } from "./store.js";

/** A stretch of both trees: one shared page or stub, or the pages of one replacement. */
export interface Span {
  readonly parts: readonly Part[];
  readonly isChanged: boolean;
  /** The old event at which each part starts, and the last one ends. */
  readonly oldStarts: readonly number[];
  readonly newFrom: number;
  readonly newTo: number;
}

export interface Excerpt {
  readonly old: MarkedTree;
  readonly spans: readonly Span[];
  readonly matching: Matching;
  /** Nodes of the new tree that changed their parent or their order. */
  readonly moved: Set<number>;
}

export interface ExcerptRequest {
  readonly store: Store;
  readonly file: StoredFile;
  readonly heads: readonly PageHead[];
  readonly rules?: KeyRules | undefined;
}

/** Compares all of a stored file with a tree. */
export function wholeExcerpt({ store, file, heads, rules }: ExcerptRequest, tree: Tree): Excerpt {
  const parts = heads.map((head) => load(store, head));
  const old = assemble(parts, file.encoding);
  const matching = completeMatching(new Matching(old.tree, tree, rules));
  const spans = [{ parts, isChanged: true, oldStarts: old.starts, newFrom: 1, newTo: tree.count }];
  return { old, spans, matching, moved: matching.movedNodes() };
}

/**
 * Undefined where the replacements cannot be understood on their own: they do not balance, or they change which
 * elements the shared pages lie in. `extraPages` are shared pages to read as well.
 */
export function partialExcerpt(
  { store, file, heads, rules }: ExcerptRequest,
  replacements: readonly Replacement[],
  extraPages: Iterable<number> = [],
): Excerpt | undefined {
  const replaced = new Map<number, LoadedPage>();
  for (const { from, pages } of replacements) for (const [at, page] of pages.entries()) replaced.set(from + at, page);
  const wanted = new Set([0, ...extraPages, ...replacements.flatMap(({ from, to }) => [from - 1, to])]);
  const parts = partsOf(
    store,
    file,
    heads,
    (index) => replaced.get(index) ?? (wanted.has(index) ? load(store, heads[index]) : undefined),
  );
  const old = assemble(parts, file.encoding);

  const byFirstPage = new Map<Part, Replacement>(
    replacements.map((replacement) => [replacement.pages[0], replacement]),
  );
  const stretches: { from: number; to: number; isChanged: boolean; bytes: Buffer }[] = [];
  for (let from = 0; from < parts.length; from = stretches[stretches.length - 1].to) {
    const replacement = byFirstPage.get(parts[from]);
    const to = from + (replacement?.pages.length ?? 1);
    stretches.push({ from, to, isChanged: replacement !== undefined, bytes: replacement?.bytes ?? parts[from].source });
  }
  const bytes = stretches.length === 1 ? stretches[0].bytes : Buffer.concat(stretches.map((stretch) => stretch.bytes));
  const tree = scanTree(bytes, file.encoding === null);
  if (!tree) return undefined;

  const spans: Span[] = [];
  let [offset, newFrom] = [0, 1];
  for (const { from, to, isChanged, bytes: own } of stretches) {
    offset += own.length;
    const newTo = tree.eventAt(offset);
    if (tree.offsets[newTo] !== offset || isInsideTag(tree, newTo)) return undefined;
    spans.push({ parts: parts.slice(from, to), isChanged, oldStarts: old.starts.slice(from, to + 1), newFrom, newTo });
    newFrom = newTo;
  }
  const matching = new Matching(old.tree, tree, rules);
  if (!pinSharedSpans(matching, spans)) return undefined;
  completeMatching(matching);
  // A node that crossed shared pages has moved, however the nodes in sight are ordered.
  const staysInSpan = (x: number, y: number): boolean => {
    const { oldStarts, newFrom: first, newTo } = spanOf(spans, y);
    const movesWithParent = tree.parents[y] >= first && tree.ends[tree.parents[y]] < newTo;
    return movesWithParent || (oldStarts[0] <= x && x < oldStarts[oldStarts.length - 1]);
  };
  return { old, spans, matching, moved: matching.movedNodes(spans.length > 1 ? staysInSpan : undefined) };
}

/** The span that holds an event of the new tree. */
export function spanOf(spans: readonly Span[], event: number): Span {
  return spans[firstIndex(spans.length, (at) => spans[at].newTo > event)];
}

export function omittedPages({ parts }: Span): readonly PageHead[] {
  return isStub(parts[0]) ? parts[0].omitted : [];
}

function pinSharedSpans(matching: Matching, spans: readonly Span[]): boolean {
  const { a, b, forward, backward } = matching;
  const shared = spans.filter((span) => !span.isChanged);
  for (const { oldStarts, newFrom, newTo } of shared) {
    if (oldStarts[1] - oldStarts[0] !== newTo - newFrom) return false;
    for (let y = newFrom; y < newTo; y++) matching.link(oldStarts[0] + y - newFrom, y);
  }
  const pinned = new Set<number>();
  const fits = (x: number, y: number): boolean => forward[x] === y || (forward[x] === NONE && backward[y] === NONE);
  const pinOpenElements = (oldEvent: number, newEvent: number): boolean => {
    const [olds, news] = [openBefore(a, oldEvent), openBefore(b, newEvent)];
    return (
      olds.length === news.length &&
      olds.every((x, depth) => {
        const y = news[depth];
        if (!fits(x, y) || !fits(a.ends[x], b.ends[y]) || !sameName(a, x, b, y)) return false;
        if (!pinned.has(x)) matching.pin(x, y);
        pinned.add(x);
        return true;
      })
    );
  };
  return shared.every(
    ({ oldStarts, newFrom, newTo }) => pinOpenElements(oldStarts[0], newFrom) && pinOpenElements(oldStarts[1], newTo),
  );
}
