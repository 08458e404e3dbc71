// The stages of the matcher that look across parents.
import { uniquePartners } from "../util/align.js";
import { cached, groupBy } from "../util/collections.js";
import { hasText } from "../xml/code.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import { hashesOf } from "./hashes.js";
import { isIdKey } from "./keys.js";
import { Evidence, type Matching } from "./matching.js";
import { featuresOf, similarity } from "./similarity.js";
import {
  ALIKE_WITH_SAME_KEY,
  isHalfOrMore,
  LARGE_SUBTREE_BYTES,
  LARGE_SUBTREE_EVENTS,
  MIN_DISTINCTIVE_WORDS,
} from "./thresholds.js";

type Pair = readonly [x: number, y: number];

function unpairedNodes(tree: Tree, partners: Int32Array): number[] {
  const nodes: number[] = [];
  for (let node = partners.indexOf(NONE); node >= 0; node = partners.indexOf(NONE, node)) {
    for (; partners[node] === NONE; node++) {
      if (tree.kinds[node] === Kind.Start || tree.kinds[node] === Kind.Comment) nodes.push(node);
    }
  }
  return nodes;
}

/** Unpaired nodes that are the only ones on both sides with their signature. */
function uniqueAcross(matching: Matching, signature: (tree: Tree, node: number) => string | number): Pair[] {
  const { a, b } = matching;
  const olds = unpairedNodes(a, matching.forward);
  const news = olds.length > 0 ? unpairedNodes(b, matching.backward) : [];
  if (news.length === 0) return [];
  const partners = uniquePartners(
    olds.map((x) => signature(a, x)),
    news.map((y) => signature(b, y)),
  );
  // `flatMap` is slow, and every commit of an XML file comes here.
  const pairs: Pair[] = [];
  for (let at = 0; at < olds.length; at++) if (partners[at] >= 0) pairs.push([olds[at], news[partners[at]]]);
  return pairs;
}

function identicalAcross(matching: Matching): Pair[] {
  return uniqueAcross(matching, (tree, node) => hashesOf(tree).of(node));
}

function isLargeOrHasId(matching: Matching, x: number): boolean {
  const { a } = matching;
  return (
    (a.size(x) >= LARGE_SUBTREE_EVENTS && a.end(x) - a.start(x) >= LARGE_SUBTREE_BYTES) || isIdKey(matching.keyOf(a, x))
  );
}

/** Pairs large subtrees that moved whole, before a look-alike sibling can claim them. */
export function pairEvidentMoves(matching: Matching): void {
  const { a, b, forward, backward } = matching;
  for (const [x, y] of identicalAcross(matching)) {
    // If both parents are unpaired, it may be they that moved, which a later stage finds.
    const isExposed = forward[a.parents[x]] !== NONE || backward[b.parents[y]] !== NONE;
    if (isExposed && isLargeOrHasId(matching, x)) matching.pair(x, y, Evidence.Identical);
  }
}

/** Pairs what moved whole, and keyed elements that moved and were edited. */
export function pairMoves(matching: Matching): void {
  const { a, b, aHashes, bHashes } = matching;
  const keyed = uniqueAcross(matching, (tree, node) => {
    const key = matching.keyOf(tree, node);
    // A node without a key gets a number that no other node has.
    return key ? `${tree.localName(node)} ${key.text}` : tree === a ? node : -node;
  }).filter(([x, y]) => similarity(featuresOf(a, x), featuresOf(b, y)) >= ALIKE_WITH_SAME_KEY);
  const candidates = [...new Map([...keyed, ...identicalAcross(matching)])].sort(([x], [other]) => x - other);
  const mayMoveThoughSmall = smallMoves(matching, candidates);
  for (const [x, y] of candidates) {
    if (!matching.isFree(x, y)) continue;
    const isDistinctive = isLargeOrHasId(matching, x) || new Set(featuresOf(a, x)).size >= MIN_DISTINCTIVE_WORDS;
    if (isDistinctive || mayMoveThoughSmall(x, y))
      matching.pair(x, y, aHashes.of(x) === bHashes.of(y) ? Evidence.Identical : Evidence.Likeness);
  }
}

/**
 * Says whether a small node may have moved. If a deleted record and a new one both hold <scope>test</scope>, that is
 * chance. So a small node moves only between two parents that both remain, or together with most of its siblings.
 */
function smallMoves(matching: Matching, candidates: readonly Pair[]): (x: number, y: number) => boolean {
  const { a, b, forward, backward } = matching;
  const route = ([x, y]: Pair): string => `${a.parents[x]} ${b.parents[y]}`;
  const companies = groupBy(candidates, route);
  const leaves = losesOrGainsMost(a, forward, new Set(candidates.map(([x]) => x)));
  const arrives = losesOrGainsMost(b, backward, new Set(candidates.map(([, y]) => y)));
  return (x, y) => {
    const [from, to] = [a.parents[x], b.parents[y]];
    if (forward[from] === to) return true;
    if (hasText(a, from) || hasText(b, to)) return false;
    const isAlone = companies.get(route([x, y]))?.length === 1;
    const leavesDeletedParent = forward[from] === NONE;
    if (leavesDeletedParent && isAlone && !isSameParentElsewhere(matching, from, to)) return false;
    const isBetweenStrangers = matching.isFree(from, to) && matching.hasNewKey(from, to);
    return leaves(from) && arrives(to) && !isBetweenStrangers;
  };
}

function hasOneChild(tree: Tree, element: number): boolean {
  return tree.ends[tree.contentStart(element)] + 1 === tree.ends[element];
}

/** Whether a wrapper with one child was only taken away or exchanged, as when <b><x/></b> becomes <x/> or <i><x/></i>. */
function isSameParentElsewhere({ a, b, forward, backward }: Matching, from: number, to: number): boolean {
  const before = a.path(from).findLast((node) => forward[node] !== NONE) ?? DOCUMENT;
  const after = b.path(to).findLast((node) => backward[node] !== NONE) ?? DOCUMENT;
  const areOnlyChildren = hasOneChild(a, from) && (to === after || hasOneChild(b, to));
  return forward[before] === after && areOnlyChildren;
}

/** Says whether a parent is in both trees, or at least half of its children are among those that move. */
function losesOrGainsMost(tree: Tree, partners: Int32Array, moving: Set<number>): (parent: number) => boolean {
  const known = new Map<number, boolean>();
  return (parent) =>
    partners[parent] !== NONE ||
    cached(known, parent, () => {
      const children = tree.children(parent);
      return isHalfOrMore(
        children.filter((child) => moving.has(child) || partners[child] !== NONE).length,
        children.length,
      );
    });
}

/** Pairs two unpaired elements where most children of one became children of the other. */
export function pairParents(matching: Matching): void {
  const { a, b, forward, backward } = matching;
  const sizes = new Map<number, number>();
  for (const x of unpairedNodes(a, forward).reverse()) {
    if (!a.isElement(x)) continue;
    const children = a.children(x);
    const votes = new Map<number, number>();
    for (const child of children) {
      const parent = forward[child] === NONE ? DOCUMENT : b.parents[forward[child]];
      if (backward[parent] === NONE) votes.set(parent, (votes.get(parent) ?? 0) + 1);
    }
    for (const [y, count] of votes) {
      const size = cached(sizes, y, () => b.children(y).length);
      const isRelated = a.localName(x) === b.localName(y) || forward[a.parents[x]] === b.parents[y];
      const isHalfOfBoth = isHalfOrMore(2 * count, children.length + size);
      if (isHalfOfBoth && isRelated && !matching.hasNewKey(x, y)) matching.pair(x, y, Evidence.Likeness);
    }
  }
}
