// What the stages of the matcher share: two lists of siblings, and ways to group and to pair them.
import { longestIncreasing, uniquePartners } from "../util/align.js";
import { groupBy } from "../util/collections.js";
import { NONE, type Tree } from "../xml/tree.js";
import type { Key } from "./keys.js";
import type { Evidence, Matching } from "./matching.js";
import { type Features, featuresOf, likelyPartners, similarity } from "./similarity.js";

/** Nodes of the old tree, and nodes of the new one. */
export type Lists = readonly [olds: readonly number[], news: readonly number[]];

/** Nodes of one kind and one local name make a family. */
export function familyOf(tree: Tree, node: number): string {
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

export function families({ a, b }: Matching, lists: Lists): Map<string, Lists> {
  return sharedGroups(
    lists,
    (x) => familyOf(a, x),
    (y) => familyOf(b, y),
  );
}

export function unpaired({ forward, backward }: Matching, [olds, news]: Lists): Lists {
  return [olds.filter((x) => forward[x] === NONE), news.filter((y) => backward[y] === NONE)];
}

export function hasBothSides([olds, news]: Lists): boolean {
  return olds.length > 0 && news.length > 0;
}

export function allChildren({ a, b, forward }: Matching, parent: number): Lists {
  return [a.children(parent), b.children(forward[parent])];
}

export function hashLists({ aHashes, bHashes }: Matching, [olds, news]: Lists): [number[], number[]] {
  return [olds.map((x) => aHashes.of(x)), news.map((y) => bHashes.of(y))];
}

/** `partners` gives each old node's index among the new ones, or a negative number. */
export function pairAll(
  matching: Matching,
  [olds, news]: Lists,
  partners: ArrayLike<number>,
  evidence: Evidence,
): void {
  for (let at = 0; at < olds.length; at++) if (partners[at] >= 0) matching.pair(olds[at], news[partners[at]], evidence);
}

/** Each old node's index among the new ones, where they are the only two with their key. */
export function partnersByKey(
  { a, b }: Matching,
  [olds, news]: Lists,
  keyOf: (tree: Tree, node: number) => Key | undefined,
): number[] {
  // A node without a key gets a number that no other node has.
  const before = olds.map((x) => keyOf(a, x)?.text ?? -x);
  const after = news.map((y) => keyOf(b, y)?.text ?? y);
  return uniquePartners<string | number>(before, after);
}

export function countPartners(partners: Iterable<number>): number {
  return [...partners].filter((partner) => partner >= 0).length;
}

/** Numbers the gaps between the children that stayed in order, and gives each unpaired child its gap. */
export function gapsOf(matching: Matching, [olds, news]: Lists): [Map<number, number>, Map<number, number>] {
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

/** For each gap that has unpaired children on both sides, those children. */
export function unpairedByGap(matching: Matching, children: Lists): Lists[] {
  const [oldGaps, newGaps] = gapsOf(matching, children);
  const groups = sharedGroups(
    [[...oldGaps.keys()], [...newGaps.keys()]],
    (x) => oldGaps.get(x),
    (y) => newGaps.get(y),
  );
  return [...groups.values()];
}

export interface Described {
  readonly node: number;
  readonly key: string | undefined;
  /** Its words, less its key, its running number and what is generated. */
  readonly features: Features;
}

export function describe(matching: Matching, tree: Tree, node: number): Described {
  const key = matching.keyOf(tree, node);
  const without = [...(key?.nodes ?? []), ...matching.noiseIn(tree, node)];
  return { node, key: key?.text, features: featuresOf(tree, node, without) };
}

export function keysDiffer(one: Described, other: Described): boolean {
  return one.key !== undefined && other.key !== undefined && one.key !== other.key;
}

export function keysAgree(one: Described, other: Described): boolean {
  return one.key !== undefined && one.key === other.key;
}

/** Pairs the best-scoring candidates first. `score` gives 0 for two that are not to be paired. */
export function pairBest(
  matching: Matching,
  [olds, news]: Lists,
  evidence: Evidence,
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
  for (const { x, y } of scored) matching.pair(x, y, evidence);
}
