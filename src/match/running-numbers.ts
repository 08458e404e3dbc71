// A field that counts 1, 2, 3 along some siblings looks like a key, but one insertion renumbers all that follows. It
// identifies a node only while the content shows no such shift.
import { align, uniquePartners } from "../util/align.js";
import { NONE, type Tree } from "../xml/tree.js";
import { hashesOf } from "./hashes.js";
import { candidateFields, fieldNode, keyFromFields, type Siblings, valueNode } from "./keys.js";
import { countPartners, hashLists, type Lists, pairAll, pairBest, partnersByKey, unpaired } from "./lists.js";
import { Evidence, type Matching } from "./matching.js";
import { featuresOf, similarity } from "./similarity.js";
import {
  ALIKE_ELSEWHERE,
  ALIKE_IN_PLACE,
  MAX_RENUMBERINGS_BY_CHANCE,
  MIN_SHARE_IN_SEQUENCE,
  MIN_TELLING_WORDS,
} from "./thresholds.js";

/** The first few siblings show whether a field counts up. */
const SAMPLED_SIBLINGS = 40;

/** The number in a value such as `7`, `id7` or `7.`; NaN if it has none, or several. */
export function numberIn(tree: Tree, element: number, field: string): number {
  const node = fieldNode(tree, element, field);
  return node === NONE ? Number.NaN : Number(/^\D*(\d+)\D*$/.exec(tree.rawValue(valueNode(tree, node)))?.[1]);
}

function countsUp({ tree, nodes }: Siblings, field: string): boolean {
  if (nodes.length === 0) return true;
  const first = numberIn(tree, nodes[0], field);
  // Most fields hold no number, which the first sibling shows.
  if (Number.isNaN(first)) return false;
  const steps = Math.min(nodes.length, SAMPLED_SIBLINGS) - 1;
  let [previous, misses] = [first, 0];
  for (let at = 1; at <= steps; at++) {
    const number = numberIn(tree, nodes[at], field);
    if (number !== previous + 1) misses++;
    if (steps - misses < MIN_SHARE_IN_SEQUENCE * steps) return false;
    previous = number;
  }
  return true;
}

/** The field that counts up in every version of some like-named siblings. */
export function runningField(versions: readonly Siblings[]): string | undefined {
  const longest = versions.find(({ nodes }) => nodes.length > 1);
  return (
    longest &&
    candidateFields(longest.tree, longest.nodes[0]).find(
      (field) => !field.includes("/") && versions.every((version) => countsUp(version, field)),
    )
  );
}

/** A hash of an element, less one field. */
export function hashWithout(tree: Tree, element: number, field: string): number {
  return hashesOf(tree).without(element, fieldNode(tree, element, field));
}

/**
 * Pairs a family that has a running number, and returns whether it has one. Where the numbers have shifted, what is
 * left goes to the later stages with its number set aside.
 */
export function pairNumbered(matching: Matching, wholeFamily: Lists): boolean {
  const { a, b } = matching;
  const [[firstOld], [firstNew]] = wholeFamily;
  const field = runningField([
    { tree: a, nodes: wholeFamily[0] },
    { tree: b, nodes: wholeFamily[1] },
  ]);
  if (field === undefined || hasAnotherKey(matching, firstOld, field)) return false;
  // A team that configures the number as the key has said that it never shifts.
  if (matching.rules.key(a, firstOld)?.fields.includes(field)) return false;
  matching.setRunningField(firstOld, firstNew, field);
  const family = withoutEqualEnds(matching, wholeFamily);
  const [olds, news] = family;
  const byContent = pairsByContent(matching, family, field);
  const sameInAll = uniquePartners(...hashLists(matching, family));
  // How many more elements are paired if their numbers are ignored.
  const gained = countPartners(byContent) - countPartners(sameInAll);
  // Two flags that swap their values are two edits. So in a list that kept its length, a shift shows only by an element
  // with several words that has a new number.
  const isTelling = (x: number, at: number): boolean =>
    byContent[at] >= 0 && sameInAll[at] < 0 && wordsIn(matching, a, x).length >= MIN_TELLING_WORDS;
  if (gained > 0 && (olds.length !== news.length || gained > MAX_RENUMBERINGS_BY_CHANCE || olds.some(isTelling))) {
    pairAll(matching, family, byContent, Evidence.Identical);
  } else {
    pairAll(matching, family, sameInAll, Evidence.Identical);
    pairByNumber(matching, unpaired(matching, family), field);
  }
  return true;
}

/** What both lists begin and end with, numbers and all, cannot have shifted. */
function withoutEqualEnds(matching: Matching, lists: Lists): Lists {
  const [before, after] = hashLists(matching, lists);
  const shortest = Math.min(before.length, after.length);
  let [atStart, atEnd] = [0, 0];
  while (atStart < shortest && before[atStart] === after[atStart]) atStart++;
  while (atStart + atEnd < shortest && before.at(-1 - atEnd) === after.at(-1 - atEnd)) atEnd++;
  return [lists[0].slice(atStart, before.length - atEnd), lists[1].slice(atStart, after.length - atEnd)];
}

function hasAnotherKey(matching: Matching, x: number, field: string): boolean {
  const key = matching.keyOf(matching.a, x);
  return key !== undefined && key.fields.join() !== field;
}

function wordsIn(matching: Matching, tree: Tree, element: number): Int32Array {
  return featuresOf(tree, element, [matching.runningNumberOf(tree, element)]);
}

/** Each old element's index among the new ones if only its number changed. One with few words must keep its order. */
function pairsByContent({ a, b }: Matching, [olds, news]: Lists, field: string): number[] {
  const [before, after] = [olds.map((x) => hashWithout(a, x, field)), news.map((y) => hashWithout(b, y, field))];
  const [inOrder, unique] = [align(before, after), uniquePartners(before, after)];
  const mayMove = (x: number): boolean => featuresOf(a, x, [fieldNode(a, x, field)]).length >= MIN_TELLING_WORDS;
  return olds.map((x, at) => (inOrder[at] < 0 && unique[at] >= 0 && mayMove(x) ? unique[at] : inOrder[at]));
}

/**
 * Pairs elements that have the same number, unless that hides a shift. An element that was both edited and renumbered
 * gives itself away: it is unlike the one that now has its number, and much like another.
 */
function pairByNumber(matching: Matching, lists: Lists, field: string): void {
  const { a, b } = matching;
  const [olds, news] = lists;
  const partners = partnersByKey(matching, lists, (tree, node) => keyFromFields(tree, node, [field]));
  const unalike = olds.filter((x, at) => {
    if (partners[at] < 0) return false;
    const words = wordsIn(matching, a, x);
    const isAlike = similarity(words, wordsIn(matching, b, news[partners[at]])) >= ALIKE_IN_PLACE;
    if (isAlike || words.length < MIN_TELLING_WORDS) matching.pair(x, news[partners[at]], Evidence.Number);
    return matching.forward[x] === NONE;
  });
  pairBest(matching, unpaired(matching, [unalike, news]), Evidence.Likeness, (_x, _y, alike) =>
    alike >= ALIKE_ELSEWHERE ? alike : 0,
  );
  if (unalike.some((x) => matching.forward[x] !== NONE)) return;
  pairAll(matching, lists, partners, Evidence.Number);
  // Nothing has shifted, so for the rest the number is a key like any other.
  matching.trustNumbers(...unpaired(matching, lists));
}
