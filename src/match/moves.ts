// The stages of the matcher that look across parents.
import { uniquePartners } from "../util/align.js";
import { cached } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import { isIdKey, ownKey } from "./keys.js";
import type { Matching } from "./matching.js";
import { hasNewKey } from "./siblings.js";
import { featuresOf, similarity } from "./similarity.js";

const LARGE_EVENTS = 8;
const LARGE_BYTES = 200;
const SIMILAR_WITH_SAME_KEY = 0.3;

type Pair = readonly [x: number, y: number];

function unpairedNodes(tree: Tree, partners: Int32Array): number[] {
  const nodes: number[] = [];
  for (let node = partners.indexOf(NONE); node >= 0; node = partners.indexOf(NONE, node + 1)) {
    if (tree.kinds[node] === Kind.Start || tree.kinds[node] === Kind.Comment) nodes.push(node);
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
  return olds.flatMap((x, at) => (partners[at] >= 0 ? [[x, news[partners[at]]] as const] : []));
}

function identicalAcross(matching: Matching): Pair[] {
  return uniqueAcross(matching, (tree, node) => (tree === matching.a ? matching.aHashes : matching.bHashes).of(node));
}

/** A subtree like this does not turn up twice by chance. */
function isDistinctive({ a, rules }: Matching, x: number): boolean {
  return (a.size(x) >= LARGE_EVENTS && a.end(x) - a.start(x) >= LARGE_BYTES) || isIdKey(ownKey(a, x, rules));
}

/** Pairs distinctive subtrees that moved whole, before a look-alike sibling can claim them. */
export function pairEvidentMoves(matching: Matching): void {
  const { a, b, forward, backward } = matching;
  for (const [x, y] of identicalAcross(matching)) {
    const isExposed = forward[a.parents[x]] !== NONE || backward[b.parents[y]] !== NONE;
    if (isExposed && isDistinctive(matching, x)) matching.pair(x, y);
  }
}

/** Pairs what moved whole, and keyed elements that moved and were edited. */
export function pairMoves(matching: Matching): void {
  const { a, b, rules } = matching;
  const keyed = uniqueAcross(matching, (tree, node) => {
    const key = ownKey(tree, node, rules);
    return key ? `${tree.localName(node)} ${key.text}` : tree === a ? node : -node;
  }).filter(([x, y]) => similarity(featuresOf(a, x), featuresOf(b, y)) >= SIMILAR_WITH_SAME_KEY);
  const candidates = [...new Map([...keyed, ...identicalAcross(matching)])].sort(([x], [other]) => x - other);
  const [olds, news] = [new Set(candidates.map(([x]) => x)), new Set(candidates.map(([, y]) => y))];
  const [leaves, arrives] = [isWholesale(a, matching.forward, olds), isWholesale(b, matching.backward, news)];
  for (const [x, y] of candidates) {
    const [from, to] = [a.parents[x], b.parents[y]];
    const betweenStrangers = matching.isFree(from, to) && hasNewKey(matching, from, to);
    if (isDistinctive(matching, x) || (leaves(from) && arrives(to) && !betweenStrangers)) matching.pair(x, y);
  }
}

/**
 * Whether a small child may move out of, or into, a parent. One field that a deleted record shares with a new one is
 * chance; a parent that exists on both sides, or most of whose children go along, is not.
 */
function isWholesale(tree: Tree, partners: Int32Array, moving: Set<number>): (parent: number) => boolean {
  const known = new Map<number, boolean>();
  return (parent) =>
    partners[parent] !== NONE ||
    cached(known, parent, () => {
      const children = tree.children(parent).filter((child) => !tree.isText(child));
      return children.filter((child) => moving.has(child) || partners[child] !== NONE).length * 2 >= children.length;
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
      if (4 * count >= children.length + size && isRelated && !hasNewKey(matching, x, y)) matching.pair(x, y);
    }
  }
}
