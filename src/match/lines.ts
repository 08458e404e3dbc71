// The matcher for a raw file, whose lines have no names, keys or children for the other stages to go by.
import { align, uniquePartners } from "../util/align.js";
import { DOCUMENT, NONE } from "../xml/tree.js";
import { hashLists, type Lists, unpaired } from "./lists.js";
import type { Matching } from "./matching.js";

/** Most edits leave the start and the end alone, and comparing those is quicker than hashing them. */
function withoutEqualEnds(matching: Matching, [olds, news]: Lists): Lists {
  const { a, b } = matching;
  let [from, oldTo, newTo] = [0, olds.length, news.length];
  for (; from < oldTo && from < newTo && a.sameBytes(olds[from], b, news[from]); from++)
    matching.linkRun(olds[from], news[from], 1);
  while (from < oldTo && from < newTo && a.sameBytes(olds[oldTo - 1], b, news[newTo - 1]))
    matching.linkRun(olds[--oldTo], news[--newTo], 1);
  return [olds.slice(from, oldTo), news.slice(from, newTo)];
}

/** Pairs equal lines in order, then those that moved, then each changed line with the one that took its place. */
export function pairLines(matching: Matching): void {
  const { forward, backward } = matching;
  let lists = withoutEqualEnds(matching, matching.unpairedChildren(DOCUMENT));
  for (const partnersOf of [align, uniquePartners]) {
    const [[olds, news], partners] = [lists, partnersOf(...hashLists(matching, lists))];
    for (let at = 0; at < olds.length; at++) if (partners[at] >= 0) matching.link(olds[at], news[partners[at]]);
    lists = unpaired(matching, lists);
  }
  for (const x of lists[0]) {
    const y = forward[x - 1] + 1;
    if (forward[x - 1] !== NONE && y < backward.length && backward[y] === NONE) matching.link(x, y);
  }
}
