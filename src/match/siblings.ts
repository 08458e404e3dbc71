// The stages of the matcher that work among the children of two paired parents.
import { align, byOccurrence, uniquePartners } from "../util/align.js";
import { cached, once } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import { alignInlineNodes } from "./inline-nodes.js";
import { inferKeyField, keyFromFields } from "./keys.js";
import {
  allChildren,
  countPartners,
  type Described,
  describe,
  families,
  familyOf,
  gapsOf,
  hasBothSides,
  hashLists,
  keysAgree,
  keysDiffer,
  type Lists,
  pairAll,
  pairBest,
  partnersByKey,
  unpaired,
  unpairedByGap,
} from "./lists.js";
import { Evidence, type Matching } from "./matching.js";
import { pairNumbered } from "./running-numbers.js";
import { similarity } from "./similarity.js";
import {
  ALIKE_ELSEWHERE,
  ALIKE_IN_PLACE,
  ALIKE_UNDER_NEW_NAME,
  BARELY_ALIKE,
  IN_PLACE_BONUS,
  MIN_TELLING_WORDS,
} from "./thresholds.js";

/** Pairs identical children, then those with equal keys. Returns whether both sides have children left. */
export function pairCertain(matching: Matching, parent: number): boolean {
  const children = matching.unpairedChildren(parent);
  const [before, after] = hashLists(matching, children);
  const inProse = alignInlineNodes(matching, children, before, after);
  const partners = inProse ?? alignIdentical(before, after);
  const taken = new Set(partners);
  const changed: Lists = [
    children[0].filter((_x, at) => partners[at] < 0),
    children[1].filter((_y, at) => !taken.has(at)),
  ];
  const changedFamilies = [...families(matching, changed)].filter(([, [olds]]) => matching.a.isElement(olds[0]));
  const everyFamily = changedFamilies.length > 0 ? families(matching, children) : new Map<string, Lists>();
  const wholeFamilies = changedFamilies.map(([name, lists]) => everyFamily.get(name) ?? lists);
  // Numbered siblings go first: after a shift, an equal number with equal content is chance.
  const unnumbered = wholeFamilies.filter((family) => !pairNumbered(matching, family));
  pairAll(matching, children, partners, Evidence.Identical);
  if (!hasBothSides(unpaired(matching, children))) return false;
  // In prose, an element that was edited in place comes before an equal one elsewhere.
  if (!inProse)
    pairAll(matching, children, withoutText(matching, children, uniquePartners(before, after)), Evidence.Identical);
  for (const family of unnumbered) pairByKey(matching, family);
  return hasBothSides(unpaired(matching, children));
}

function alignIdentical(before: readonly number[], after: readonly number[]): Int32Array | number[] {
  const aligned = align(before, after);
  if (before.length !== after.length) return aligned;
  // From 0,0,1 to 0,1,1 one cell was edited. A deletion and an insertion are preferred only if they pair more.
  const inPlace = before.map((hash, at) => (hash === after[at] ? at : NONE));
  return countPartners(inPlace) >= countPartners(aligned) ? inPlace : aligned;
}

/** Text is never said to have moved. */
function withoutText({ a }: Matching, [olds]: Lists, partners: readonly number[]): number[] {
  return partners.map((partner, at) => (a.isText(olds[at]) ? NONE : partner));
}

function pairByKey(matching: Matching, family: Lists): void {
  const { a, b, rules } = matching;
  const left = unpaired(matching, family);
  pairAll(
    matching,
    left,
    partnersByKey(matching, left, (tree, node) => matching.keyOf(tree, node)),
    Evidence.Key,
  );
  const rest = unpaired(matching, left);
  const [[first]] = rest;
  if (rest[0].length * rest[1].length < 2 || rules.key(a, first) || matching.keyOf(a, first)) return;
  const field = inferKeyField([
    { tree: a, nodes: family[0] },
    { tree: b, nodes: family[1] },
  ]);
  if (field === undefined) return;
  const partners = partnersByKey(matching, rest, (tree, node) => keyFromFields(tree, node, [field]));
  pairAll(matching, rest, partners, Evidence.Likeness);
}

/** Pairs children that are the only ones of their name, or that say much the same. */
export function pairSimilar(matching: Matching, parent: number): void {
  const { a } = matching;
  const children = allChildren(matching, parent);
  const groups = families(matching, unpaired(matching, children));
  if (groups.size === 0) return;
  const [oldGaps, newGaps] = gapsOf(matching, children);
  // One edit in a long list should not need the names of all its siblings.
  const everyFamily = once(() => families(matching, children));
  for (const [name, lists] of groups) {
    const [[x], [y]] = lists;
    if (a.isText(x)) continue;
    const family = (): Lists => everyFamily().get(name) ?? lists;
    const isSole = a.kinds[x] !== Kind.Comment && !hasKinNextToIt(a, x) && family().every((list) => list.length === 1);
    if (isSole && (parent === DOCUMENT || !matching.hasNewKey(x, y))) matching.pair(x, y, Evidence.Place);
    const isClosest = once(() => closestAmong(matching, family()[0]));
    pairBest(matching, unpaired(matching, lists), Evidence.Likeness, (one, other, alike) => {
      const inPlace = oldGaps.get(one.node) === newGaps.get(other.node);
      // Two nodes with different keys get a low score, so that any other partner wins.
      if (keysDiffer(one, other)) return inPlace && alike >= ALIKE_UNDER_NEW_NAME ? alike / 2 : 0;
      const value = keysAgree(one, other) ? Math.max(alike, ALIKE_IN_PLACE) : alike;
      if (inPlace) return value >= ALIKE_IN_PLACE ? value + IN_PLACE_BONUS : 0;
      const mayHaveMoved = value >= ALIKE_ELSEWHERE && one.features.length >= MIN_TELLING_WORDS;
      return mayHaveMoved && isClosest()(one, other) ? value : 0;
    });
  }
}

function hasKinNextToIt(tree: Tree, node: number): boolean {
  return [tree.previousSibling(node), tree.ends[node] + 1].some(
    (other) => tree.kinds[other] === tree.kinds[node] && familyOf(tree, other) === familyOf(tree, node),
  );
}

/** The check below is quadratic, so longer lists go without it. */
const MAX_COMPARED_SIBLINGS = 200;

/** Says whether a new node is more like one old node than like its siblings. If not, it is just one more look-alike. */
function closestAmong(matching: Matching, olds: readonly number[]): (x: Described, y: Described) => boolean {
  const { a, aHashes } = matching;
  const described = new Map<number, Described>();
  return (x, y) => {
    const alike = similarity(x.features, y.features);
    const isAsClose = (sibling: number): boolean =>
      aHashes.of(sibling) !== aHashes.of(x.node) &&
      similarity(cached(described, sibling, () => describe(matching, a, sibling)).features, y.features) >= alike;
    return olds.length > MAX_COMPARED_SIBLINGS || !olds.some(isAsClose);
  };
}

/** The last resort: what stands in the same place is the same node, edited or renamed. */
export function pairByPlace(matching: Matching, parent: number): void {
  const { a } = matching;
  const children = allChildren(matching, parent);
  const gaps = (): Lists[] => (hasBothSides(unpaired(matching, children)) ? unpairedByGap(matching, children) : []);
  for (const gap of gaps()) {
    for (const lists of families(matching, gap).values()) if (!a.isText(lists[0][0])) pairInPlace(matching, lists);
    pairRenamed(matching, unpaired(matching, gap), parent === DOCUMENT);
  }
  const left = unpaired(matching, children);
  pairAll(matching, left, withoutText(matching, left, byOccurrence(...hashLists(matching, left))), Evidence.Identical);
  // Text comes last, since the elements that were just paired cut its gaps smaller.
  for (const gap of gaps()) {
    for (const lists of families(matching, gap).values()) if (a.isText(lists[0][0])) pairInPlace(matching, lists);
  }
}

function pairInPlace(matching: Matching, lists: Lists): void {
  const [olds, news] = lists;
  if (olds.length !== news.length) {
    pairBest(matching, lists, Evidence.Place, (one, other, alike) =>
      keysDiffer(one, other) || alike < BARELY_ALIKE ? 0 : alike,
    );
    return;
  }
  for (let at = 0; at < olds.length && at < news.length; at++) {
    if (!matching.hasNewKey(olds[at], news[at])) matching.pair(olds[at], news[at], Evidence.Place);
  }
}

function pairRenamed(matching: Matching, [olds, news]: Lists, isRoot: boolean): void {
  const elements: Lists = [olds.filter((x) => matching.a.isElement(x)), news.filter((y) => matching.b.isElement(y))];
  if (!hasBothSides(elements)) return;
  const isOnly = elements.every((list) => list.length === 1);
  pairBest(matching, elements, Evidence.Place, (one, other, alike) => {
    if (keysDiffer(one, other) || holdsMoved(matching, one.node, other.node)) return 0;
    const isEmpty = one.features.length + other.features.length === 0 && one.key === other.key;
    if ((isOnly && (isRoot || isEmpty)) || keysAgree(one, other)) return 1;
    return alike >= ALIKE_UNDER_NEW_NAME ? alike : 0;
  });
}

/** A wrapper holds children that came from elsewhere; it is no renamed element. */
function holdsMoved({ a, b, forward, backward }: Matching, x: number, y: number): boolean {
  return (
    a.children(x).some((child) => forward[child] !== NONE && !b.contains(y, forward[child])) ||
    b.children(y).some((child) => backward[child] !== NONE && !a.contains(x, backward[child]))
  );
}
