// Carries labels and births over from the old tree to the new one.

import { type Code, codeBetween, nextCode } from "../../labels/code.js";
import type { Matching } from "../../match/matching.js";
import { sameRange } from "../../util/bytes.js";
import { firstIndex } from "../../util/collections.js";
import { sameEvent, sameLead } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { NONE, type Tree } from "../../xml/tree.js";
import type { Excerpt } from "../excerpts/excerpt.js";
import type { Moves } from "../history/moves.js";
import { emptyMarks, type Marks } from "../pages/structure.js";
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
  const { matching, moved } = excerpt;
  const { a, b, backward } = matching;
  const marked = { tree: b, ...emptyMarks(b.count) };
  const { inserted, updated, parentsOfNewNodes } = carryMarks(excerpt, marked, birth);
  for (const parent of new Set([...parentsOfNewNodes, ...[...moved].map((y) => b.parents[y])])) {
    const x = backward[parent];
    assignCodes(excerpt, marked.codes, x === NONE ? [] : a.attributes(x), b.attributes(parent));
    assignCodes(excerpt, marked.codes, x === NONE ? [] : a.children(x), b.children(parent));
  }
  const moves = new Map([...moved].map((y) => [labelOf(marked, y), labelOf(excerpt.old(), backward[y])]));
  const movedNodes = [...moved].filter((y) => b.kinds[y] !== Kind.Attribute);
  return { marked, moves, counts: { inserted, deleted: countDeleted(matching), updated, moved: movedNodes.length } };
}

/** Gives every event its birth, and every paired event its old code. New events get their codes afterwards. */
function carryMarks(
  excerpt: Excerpt,
  { codes, births }: Marks,
  birth: number,
): { inserted: number; updated: number; parentsOfNewNodes: Set<number> } {
  const old = excerpt.old();
  const { b, backward } = excerpt.matching;
  const found = { inserted: 0, updated: 0, parentsOfNewNodes: new Set<number>() };
  for (let y = 1; y < b.count; y++) {
    const x = backward[y];
    const isContent = b.kinds[y] !== Kind.End && b.kinds[y] !== Kind.Space;
    if (x === NONE) {
      births[y] = birth;
      if (b.kinds[y] !== Kind.End) found.parentsOfNewNodes.add(b.parents[y]);
      if (isContent && backward[b.parents[y]] !== NONE) found.inserted++;
      continue;
    }
    const untouched = untouchedEvents(excerpt, x, y);
    const size = Math.max(1, untouched);
    for (let offset = 0; offset < size; offset++) {
      births[y + offset] = old.births[x + offset];
      codes[y + offset] = old.codes[x + offset];
    }
    if (untouched === 0 && !saysTheSame(excerpt, x, y, births[b.parents[y]] === birth)) {
      births[y] = birth;
      if (isContent) found.updated++;
    }
    y += size - 1;
  }
  return found;
}

function saysTheSame({ matching: { a, b }, moved }: Excerpt, x: number, y: number, isParentReborn: boolean): boolean {
  // An end tag can only have changed its name if its start tag did.
  const isEvidentlySame = b.kinds[y] === Kind.End ? !isParentReborn : sameMarkup(a, x, b, y);
  return (isEvidentlySame || sameEvent(a, x, b, y)) && (sameLead(a, x, b, y) || moved.has(y));
}

function countDeleted({ a, forward }: Matching): number {
  let count = 0;
  for (let x = forward.indexOf(NONE); x >= 0; x = forward.indexOf(NONE, x + 1)) {
    if (forward[a.parents[x]] !== NONE && a.kinds[x] !== Kind.Space) count++;
  }
  return count;
}

function sameMarkup(a: Tree, x: number, b: Tree, y: number): boolean {
  return sameRange(a.bytes, a.start(x), a.offsets[x + 1], b.bytes, b.start(y), b.offsets[y + 1]);
}

/** The size of a node that is known to be byte for byte, and event for event, what it was; else 0. */
function untouchedEvents({ matching }: Excerpt, x: number, y: number): number {
  const { a, b, backward } = matching;
  if (b.kinds[y] !== Kind.End && matching.isShared(y)) return b.size(y);
  if (!b.isElement(y) || !a.sameBytes(x, b, y)) return 0;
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
  const oldCodes = old().codes;
  const stays = (y: number): boolean => matching.backward[y] !== NONE && !moved.has(y);
  for (let from = 0, to = 0; from < news.length; from = ++to) {
    while (to < news.length && !stays(news[to])) to++;
    if (to === from) continue;
    // Counting from the last old sibling, deleted or not, keeps a new node from taking over a deleted one's label.
    const next =
      to < news.length ? firstIndex(olds.length, (at) => olds[at] >= matching.backward[news[to]]) : olds.length;
    const lower = next > 0 ? oldCodes[olds[next - 1]] : undefined;
    let code = codeBetween(lower, next < olds.length ? oldCodes[olds[next]] : undefined, to - from);
    for (let at = from; at < to; at++) {
      codes[news[at]] = code;
      code = nextCode(code);
    }
  }
}
