// Carries labels and births over from the old tree to the new one.
import { type Code, codeBetween, nextCode } from "../../labels/code.js";
import { sameRange } from "../../util/bytes.js";
import { firstIndex } from "../../util/collections.js";
import { sameEvent, sameLead } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { NONE, type Tree } from "../../xml/tree.js";
import type { Excerpt } from "../excerpts/excerpt.js";
import type { Moves } from "../history/moves.js";
import { emptyMarks } from "../pages/structure.js";
import { labelOf, type MarkedTree } from "../read/marked-tree.js";

/** How many nodes a version changed in one file. A subtree counts once. */
export interface NodeCounts {
  inserted: number;
  deleted: number;
  updated: number;
  moved: number;
}

export interface Relabelled {
  readonly marked: MarkedTree;
  readonly moves: Moves;
  readonly counts: NodeCounts;
}

export function relabel(excerpt: Excerpt, birth: number): Relabelled {
  const { old, matching, moved } = excerpt;
  const { a, b, forward, backward } = matching;
  const marked = { tree: b, ...emptyMarks(b.count) };
  const { codes, births } = marked;
  const counts = { inserted: 0, deleted: 0, updated: 0, moved: 0 };
  const needCodes = new Set<number>();
  for (let y = 1; y < b.count; y++) {
    const x = backward[y];
    const kind = b.kinds[y];
    const isContent = kind !== Kind.End && kind !== Kind.Space;
    if (x === NONE) {
      births[y] = birth;
      if (kind !== Kind.End) needCodes.add(b.parents[y]);
      if (isContent && backward[b.parents[y]] !== NONE) counts.inserted++;
      continue;
    }
    const untouched = kind === Kind.Start ? untouchedEvents(excerpt, x, y) : 0;
    for (let offset = 0; offset < untouched; offset++) {
      births[y + offset] = old.births[x + offset];
      codes[y + offset] = old.codes[x + offset];
    }
    if (untouched > 0) {
      y += untouched - 1;
      continue;
    }
    // An end tag has the name of its start tag, which has been looked at.
    const isSameEvent =
      kind === Kind.End
        ? births[b.parents[y]] !== birth || sameEvent(a, x, b, y)
        : sameMarkup(a, x, b, y) || sameEvent(a, x, b, y);
    const isSame = isSameEvent && (sameLead(a, x, b, y) || moved.has(y));
    births[y] = isSame ? old.births[x] : birth;
    codes[y] = old.codes[x];
    if (isContent && !isSame) counts.updated++;
  }
  for (let x = forward.indexOf(NONE); x >= 0; x = forward.indexOf(NONE, x + 1)) {
    if (forward[a.parents[x]] !== NONE && a.kinds[x] !== Kind.Space) counts.deleted++;
  }
  for (const y of moved) needCodes.add(b.parents[y]);
  for (const parent of needCodes) {
    const x = backward[parent];
    assignCodes(excerpt, codes, x === NONE ? [] : a.attributes(x), b.attributes(parent));
    assignCodes(excerpt, codes, x === NONE ? [] : a.children(x), b.children(parent));
  }
  const moves = new Map<string, string>();
  for (const y of moved) {
    moves.set(labelOf(marked, y), labelOf(old, backward[y]));
    if (b.kinds[y] !== Kind.Attribute) counts.moved++;
  }
  return { marked, moves, counts };
}

function sameMarkup(a: Tree, x: number, b: Tree, y: number): boolean {
  return sameRange(a.bytes, a.start(x), a.offsets[x + 1], b.bytes, b.start(y), b.offsets[y + 1]);
}

/** The size of an element that is byte for byte, and event for event, what it was; else 0. */
function untouchedEvents({ matching: { a, b, backward } }: Excerpt, x: number, y: number): number {
  if (!a.sameBytes(x, b, y)) return 0;
  const size = b.size(y);
  for (let offset = 1; offset < size; offset++) if (backward[y + offset] !== x + offset) return 0;
  return size;
}

/** Gives each run of new or moved siblings codes between those of its neighbours. */
function assignCodes(
  { old, matching, moved }: Excerpt,
  codes: Code[],
  olds: readonly number[],
  news: readonly number[],
): void {
  const stays = (y: number): boolean => matching.backward[y] !== NONE && !moved.has(y);
  for (let from = 0, to = 0; from < news.length; from = ++to) {
    while (to < news.length && !stays(news[to])) to++;
    if (to === from) continue;
    // Counting from the last old sibling, deleted or not, keeps a new node from taking over a deleted one's label.
    const next =
      to < news.length ? firstIndex(olds.length, (at) => olds[at] >= matching.backward[news[to]]) : olds.length;
    const lower = next > 0 ? old.codes[olds[next - 1]] : undefined;
    let code = codeBetween(lower, next < olds.length ? old.codes[olds[next]] : undefined, to - from);
    for (let at = from; at < to; at++) {
      codes[news[at]] = code;
      code = nextCode(code);
    }
  }
}
