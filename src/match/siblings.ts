// The stages of the matcher that work among the children of two paired parents.
import { align, byOccurrence, longestIncreasing, uniquePartners } from "../util/align.js";
import { groupBy } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import { inferKeyField, type Key, keyFromFields, ownKey } from "./keys.js";
import type { Matching } from "./matching.js";
import { type Features, featuresOf, likelyPartners, similarity } from "./similarity.js";

const SIMILAR_IN_PLACE = 0.4;
const SIMILAR_ELSEWHERE = 0.65;
/** For elements whose key or name differs: the rest must be much the same. */
const SIMILAR_UNDER_NEW_NAME = 0.7;

type Lists = readonly [olds: readonly number[], news: readonly number[]];

function family(tree: Tree, node: number): string {
  return `${tree.kinds[node]}${tree.localName(node)}`;
}

/** The groups that both sides have. */
function sharedGroups<Name>(
  [olds, news]: Lists,
  oldName: (x: number) => Name,
  newName: (y: number) => Name,
): Map<Name, Lists> {
  const newGroups = groupBy(news, newName);
  const shared = new Map<Name, Lists>();
  for (const [name, group] of groupBy(olds, oldName)) {
    const partners = newGroups.get(name);
    if (partners) shared.set(name, [group, partners]);
  }
  return shared;
}

function families({ a, b }: Matching, lists: Lists): Map<string, Lists> {
  return sharedGroups(
    lists,
    (x) => family(a, x),
    (y) => family(b, y),
  );
}

function unpaired({ forward, backward }: Matching, [olds, news]: Lists): Lists {
  return [olds.filter((x) => forward[x] === NONE), news.filter((y) => backward[y] === NONE)];
}

function allChildren({ a, b, forward }: Matching, parent: number): Lists {
  return [a.children(parent), b.children(forward[parent])];
}

function pairAll(matching: Matching, [olds, news]: Lists, partners: ArrayLike<number>, texts = true): void {
  for (let at = 0; at < olds.length; at++) {
    if (partners[at] >= 0 && (texts || !matching.a.isText(olds[at]))) matching.pair(olds[at], news[partners[at]]);
  }
}

function hashLists({ aHashes, bHashes }: Matching, [olds, news]: Lists): [number[], number[]] {
  return [olds.map((x) => aHashes.of(x)), news.map((y) => bHashes.of(y))];
}

/** Pairs identical children, then those with equal keys. Returns whether both sides have children left. */
export function pairCertain(matching: Matching, parent: number): boolean {
  const children = matching.unpairedChildren(parent);
  const [before, after] = hashLists(matching, children);
  const aligned = align(before, after);
  // In a row of look-alike cells, edits in place explain more than a shift that fits no better.
  const inPlace = before.length === after.length ? before.map((hash, at) => (hash === after[at] ? at : NONE)) : [];
  const found = (partners: Iterable<number>): number => [...partners].filter((partner) => partner >= 0).length;
  pairAll(matching, children, inPlace.length > 0 && found(inPlace) >= found(aligned) ? inPlace : aligned);
  const anyLeft = (): boolean => unpaired(matching, children).every((list) => list.length > 0);
  if (!anyLeft()) return false;
  pairAll(matching, children, uniquePartners(before, after), false);
  let everyFamily: Map<string, Lists> | undefined;
  for (const [name, left] of families(matching, unpaired(matching, children))) {
    if (!matching.a.isElement(left[0][0])) continue;
    pairByKey(matching, left, (tree, node) => ownKey(tree, node, matching.rules));
    const rest = unpaired(matching, left);
    if (rest[0].length * rest[1].length < 2 || matching.rules.keyFields(matching.a, rest[0][0])) continue;
    if (ownKey(matching.a, rest[0][0], matching.rules)) continue;
    everyFamily ??= families(matching, children);
    const [olds, news] = everyFamily.get(name) ?? left;
    const field = inferKeyField([
      { tree: matching.a, nodes: olds },
      { tree: matching.b, nodes: news },
    ]);
    if (field) pairByKey(matching, rest, (tree, node) => keyFromFields(tree, node, [field]));
  }
  return anyLeft();
}

function pairByKey(matching: Matching, lists: Lists, keyOf: (tree: Tree, node: number) => Key | undefined): void {
  const before = lists[0].map((x) => keyOf(matching.a, x)?.text ?? -x);
  const after = lists[1].map((y) => keyOf(matching.b, y)?.text ?? y);
  pairAll(matching, lists, uniquePartners<string | number>(before, after));
}

/** For each unpaired child, the stretch between children that stayed in order in which it lies. */
function gapsOf(matching: Matching, [olds, news]: Lists): [Map<number, number>, Map<number, number>] {
  const { b, forward, backward } = matching;
  const partners = olds.map((x) =>
    forward[x] !== NONE && b.parents[forward[x]] === b.parents[news[0]] ? forward[x] : NONE,
  );
  const anchors = longestIncreasing(partners).map((at) => olds[at]);
  const number = (nodes: readonly number[], marks: readonly number[], taken: Int32Array): Map<number, number> => {
    const gaps = new Map<number, number>();
    let gap = 0;
    for (const node of nodes) {
      if (node === marks[gap]) gap++;
      else if (taken[node] === NONE) gaps.set(node, gap);
    }
    return gaps;
  };
  const newAnchors = anchors.map((x) => forward[x]);
  return [number(olds, anchors, forward), number(news, newAnchors, backward)];
}

function unpairedByGap(matching: Matching, children: Lists): Lists[] {
  const [oldGaps, newGaps] = gapsOf(matching, children);
  const groups = sharedGroups(
    [[...oldGaps.keys()], [...newGaps.keys()]],
    (x) => oldGaps.get(x),
    (y) => newGaps.get(y),
  );
  return [...groups.values()];
}

interface Described {
  readonly node: number;
  readonly key: string | undefined;
  readonly features: Features;
}

function describe(matching: Matching, tree: Tree, node: number): Described {
  const key = ownKey(tree, node, matching.rules);
  return { node, key: key?.text, features: featuresOf(tree, node, key?.nodes) };
}

function keysDiffer(one: Described, other: Described): boolean {
  return one.key !== undefined && other.key !== undefined && one.key !== other.key;
}

/** Pairs the best-scoring candidates first. `score` gives 0 for two that are not to be paired. */
function pairBest(
  matching: Matching,
  [olds, news]: Lists,
  score: (x: Described, y: Described, alike: number) => number,
): void {
  const before = olds.map((x) => describe(matching, matching.a, x));
  const after = news.map((y) => describe(matching, matching.b, y));
  const candidates = likelyPartners(
    before.map(({ features }) => features),
    after.map(({ features }) => features),
  );
  const scored: { x: number; y: number; value: number; distance: number }[] = [];
  before.forEach((x, at) => {
    for (const index of candidates[at]) {
      const value = score(x, after[index], similarity(x.features, after[index].features));
      if (value > 0) scored.push({ x: x.node, y: news[index], value, distance: Math.abs(at - index) });
    }
  });
  scored.sort((one, other) => other.value - one.value || one.distance - other.distance);
  for (const { x, y } of scored) matching.pair(x, y);
}

/** Pairs children that are the only ones of their name, or that say much the same. */
export function pairSimilar(matching: Matching, parent: number): void {
  const children = allChildren(matching, parent);
  const groups = families(matching, unpaired(matching, children));
  if (groups.size === 0) return;
  const [oldGaps, newGaps] = gapsOf(matching, children);
  let everyFamily: Map<string, Lists> | undefined;
  for (const [name, lists] of groups) {
    const [[x], [y]] = lists;
    if (matching.a.isText(x) || matching.a.kinds[x] === Kind.Line) continue;
    if (lists[0].length === 1 && lists[1].length === 1 && matching.a.kinds[x] !== Kind.Comment) {
      everyFamily ??= families(matching, children);
      const isSole = everyFamily.get(name)?.every((list) => list.length === 1);
      if (isSole && (parent === DOCUMENT || !hasNewKey(matching, x, y))) matching.pair(x, y);
    }
    pairBest(matching, unpaired(matching, lists), (one, other, alike) => {
      const inPlace = oldGaps.get(one.node) === newGaps.get(other.node);
      if (keysDiffer(one, other)) return inPlace && alike >= SIMILAR_UNDER_NEW_NAME ? alike / 2 : 0;
      const value = one.key !== undefined && one.key === other.key ? Math.max(alike, SIMILAR_IN_PLACE) : alike;
      if (inPlace) return value >= SIMILAR_IN_PLACE ? value + 0.1 : 0;
      return value >= SIMILAR_ELSEWHERE && one.features.length > 2 ? value : 0;
    });
  }
}

export function hasNewKey({ a, b, rules }: Matching, x: number, y: number): boolean {
  const [before, after] = [ownKey(a, x, rules), ownKey(b, y, rules)];
  return (
    before !== undefined && after !== undefined && before.fields[0] === after.fields[0] && before.text !== after.text
  );
}

/** Pairs children with their copies inside a new wrapper, or inside one that was taken away. */
export function pairWrapped(matching: Matching, parent: number): void {
  const { a, b } = matching;
  const [olds, news] = matching.unpairedChildren(parent);
  const inside = (tree: Tree, wrappers: readonly number[], outside: readonly number[], hashes: Set<number>): number[] =>
    wrappers.flatMap((wrapper) => {
      const children = tree.isElement(wrapper) && outside.length > 0 ? tree.children(wrapper) : [];
      const own = tree === a ? matching.aHashes : matching.bHashes;
      const known = children.filter((child) => hashes.has(own.of(child)));
      return known.length * 2 >= children.length ? known : [];
    });
  const [before, after] = hashLists(matching, [olds, news]);
  const wrapped: Lists = [olds, inside(b, news, olds, new Set(before))];
  const unwrapped: Lists = [inside(a, olds, news, new Set(after)), news];
  for (const lists of [wrapped, unwrapped]) pairAll(matching, lists, byOccurrence(...hashLists(matching, lists)));

  // An only child may have been edited as it was wrapped, and must not pass for the wrapper under another name.
  const onlyChildren = (tree: Tree, wrappers: readonly number[]): number[] =>
    wrappers.flatMap((wrapper) => {
      const child = tree.contentStart(wrapper);
      return tree.isElement(wrapper) && tree.isElement(child) && tree.ends[child] + 1 === tree.ends[wrapper]
        ? [child]
        : [];
    });
  const [oldsLeft, newsLeft] = unpaired(matching, [olds, news]);
  for (const lists of [
    [oldsLeft, onlyChildren(b, newsLeft)],
    [onlyChildren(a, oldsLeft), newsLeft],
  ] as const) {
    for (const group of families(matching, unpaired(matching, lists)).values()) {
      pairBest(matching, group, (one, other, alike) =>
        keysDiffer(one, other) || alike < SIMILAR_ELSEWHERE ? 0 : alike,
      );
    }
  }
}

/** The last resort: what stands in the same place is the same node, edited or renamed. */
export function pairByPlace(matching: Matching, parent: number): void {
  const { a } = matching;
  const children = allChildren(matching, parent);
  for (const texts of [false, true]) {
    if (unpaired(matching, children).some((list) => list.length === 0)) return;
    for (const gap of unpairedByGap(matching, children)) {
      for (const lists of families(matching, gap).values()) {
        if (a.isText(lists[0][0]) === texts) pairInPlace(matching, lists);
      }
      if (!texts) pairRenamed(matching, unpaired(matching, gap), parent === DOCUMENT);
    }
    if (texts) return;
    const left = unpaired(matching, children);
    pairAll(matching, left, byOccurrence(...hashLists(matching, left)), false);
  }
}

function pairInPlace(matching: Matching, lists: Lists): void {
  const [olds, news] = lists;
  if (olds.length !== news.length && matching.a.kinds[olds[0]] !== Kind.Line) {
    pairBest(matching, lists, (one, other, alike) => (keysDiffer(one, other) || alike < 0.2 ? 0 : alike));
    return;
  }
  for (let at = 0; at < olds.length && at < news.length; at++) {
    if (!hasNewKey(matching, olds[at], news[at])) matching.pair(olds[at], news[at]);
  }
}

function pairRenamed(matching: Matching, [olds, news]: Lists, isRoot: boolean): void {
  const elements: Lists = [olds.filter((x) => matching.a.isElement(x)), news.filter((y) => matching.b.isElement(y))];
  if (elements.some((list) => list.length === 0)) return;
  const isOnly = elements.every((list) => list.length === 1);
  pairBest(matching, elements, (one, other, alike) => {
    if (keysDiffer(one, other) || holdsMoved(matching, one.node, other.node)) return 0;
    const isEmpty = one.features.length + other.features.length === 0 && one.key === other.key;
    if ((isOnly && (isRoot || isEmpty)) || (one.key !== undefined && one.key === other.key)) return 1;
    return alike >= SIMILAR_UNDER_NEW_NAME ? alike : 0;
  });
}

/** A wrapper holds children that came from elsewhere; it is no renamed element. */
function holdsMoved({ a, b, forward, backward }: Matching, x: number, y: number): boolean {
  return (
    a.children(x).some((child) => forward[child] !== NONE && !b.contains(y, forward[child])) ||
    b.children(y).some((child) => backward[child] !== NONE && !a.contains(x, backward[child]))
  );
}
