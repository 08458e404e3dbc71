// Keyword search in one document. The full-text table holds only the leaves; their ancestors and tag bitmaps come from
// the node and path tables, which every word shares. That is the paper's CN layout, less signatures as in its NS.
import { cached } from "../util/collections.js";
import { collapseSpace } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import type { IndexedDocument, IndexedNode } from "./indexed-document.js";
import type { Path } from "./paths.js";
import { stringValue } from "./rows.js";
import type { Term } from "./terms.js";
import { Candidate } from "./vlca.js";

export interface Fragment {
  readonly node: IndexedNode;
  readonly isValuable: boolean;
}

interface Occurrence {
  readonly pre: number;
  readonly path: number;
  words: bigint;
}

function occurrences(document: IndexedDocument, terms: readonly Term[]): Occurrence[] {
  const { index, low, high, paths, expander } = document;
  const found = new Map<number, Occurrence>();
  for (const [at, term] of terms.entries()) {
    const rows = index.all<{ pre: number; path: number; source: string }>(
      `SELECT pre, path, ${term.isPhrase ? "source" : "'' AS source"} FROM words CROSS JOIN nodes ON pre = words.rowid WHERE words MATCH ? AND words.rowid BETWEEN ? AND ?`,
      ...[term.match, BigInt(low), BigInt(high)],
    );
    const hits = term.isPhrase
      ? rows.filter(({ path, source }) => term.isIn(stringValue(paths.get(path).kind, source, expander)))
      : rows;
    if (hits.length === 0) return [];
    for (const { pre, path } of hits) cached(found, pre, () => ({ pre, path, words: 0n })).words |= 1n << BigInt(at);
  }
  return [...found.values()].sort((one, other) => one.pre - other.pre);
}

/** The valuable ancestors and the smallest plain ones, in document order. The root counts only for its own words. */
export function findFragments(document: IndexedDocument, terms: readonly Term[]): Fragment[] {
  const all = (1n << BigInt(terms.length)) - 1n;
  const tagBits = new Map<string, bigint>();
  const open: { node: IndexedNode; candidate: Candidate }[] = [];
  const fragments: Fragment[] = [];
  let rootWords = 0n;
  const closeBefore = (label: number): void => {
    while (open.length > 0 && open[open.length - 1].node.post < label) {
      const [{ node, candidate }] = open.splice(-1);
      const { isValuable, isSmallest } = candidate.finish();
      if (open.length > 0 ? isValuable || isSmallest : rootWords === all)
        fragments.push({ node, isValuable: isValuable && open.length > 0 });
      if (open.length > 1) open[open.length - 1].candidate.addChild(candidate);
    }
  };
  for (const { pre, path, words } of occurrences(document, terms)) {
    closeBefore(pre);
    const unopened: Path[] = [];
    for (let parent = document.paths.get(path).parent; parent && parent.depth > open.length; parent = parent.parent)
      unopened.push(parent);
    for (const ancestor of unopened.reverse()) {
      const tag = cached(tagBits, ancestor.name, () => 1n << BigInt(tagBits.size));
      open.push({ node: document.enclosing(ancestor, pre), candidate: new Candidate(tag, all) });
    }
    open[open.length - 1].candidate.addOwnWords(words);
    if (open.length === 1) rootWords |= words;
  }
  closeBefore(Number.POSITIVE_INFINITY);
  return fragments.sort((one, other) => one.node.pre - other.node.pre);
}

const MAX_MEASURED_ROWS = 2000;

/** A smaller fragment is the closer answer. Only its start is measured. */
export function fragmentLength({ index }: IndexedDocument, { pre, post }: IndexedNode): number {
  const rows =
    "SELECT length(ltrim(source, char(32, 9, 10, 13))) AS length FROM nodes WHERE pre BETWEEN ? AND ? LIMIT ?";
  return index.column<number>(`SELECT sum(length) FROM (${rows})`, pre, post, MAX_MEASURED_ROWS)[0];
}

export interface Snippet {
  readonly excerpt: string;
  /** Where the words are in the excerpt. */
  readonly highlights: readonly (readonly [from: number, to: number])[];
}

const CONTEXT_CHARACTERS = 40;

/** The first place of each word in the fragment, with a little around it. */
export function snippetOf(
  { index, paths, expander }: IndexedDocument,
  { pre, post }: IndexedNode,
  terms: readonly Term[],
): Snippet {
  const windows: { label: number; from: number; to: number; text: string }[] = [];
  for (const term of terms) {
    const rows = index.all<{ pre: number; path: number; source: string }>(
      "SELECT pre, path, source FROM words CROSS JOIN nodes ON pre = words.rowid WHERE words MATCH ? AND words.rowid BETWEEN ? AND ? LIMIT 50",
      ...[term.match, BigInt(pre), BigInt(post)],
    );
    for (const row of rows) {
      const { kind, name } = paths.get(row.path);
      const value = collapseSpace(stringValue(kind, row.source, expander)).trim();
      const text = kind === Kind.Attribute ? `${name}="${value}"` : value;
      const [range] = term.rangesIn(text);
      if (!range) continue;
      windows.push({
        label: row.pre,
        from: Math.max(0, range[0] - CONTEXT_CHARACTERS),
        to: range[1] + CONTEXT_CHARACTERS,
        text,
      });
      break;
    }
  }
  const joined: typeof windows = [];
  for (const window of windows.sort((one, other) => one.label - other.label || one.from - other.from)) {
    const last = joined.at(-1);
    if (last?.label === window.label && window.from <= last.to) last.to = Math.max(last.to, window.to);
    else joined.push(window);
  }
  const pieces = joined.map(({ from, to, text }) => {
    const piece = text.slice(from, to).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, "");
    const started = from > 0 ? `…${piece.replace(/^\S{0,15} /, "")}` : piece;
    return to < text.length ? `${started.replace(/ \S{0,15}$/, "")}…` : started;
  });
  const excerpt = pieces.join(" | ");
  return {
    excerpt,
    highlights: terms.flatMap((term) => [...term.rangesIn(excerpt)]).sort(([one], [other]) => one - other),
  };
}
