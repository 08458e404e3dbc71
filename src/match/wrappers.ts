// The stages of the matcher that see through an element that was put around others, or taken away.
import { byOccurrence } from "../util/align.js";
import { hasText } from "../xml/code.js";
import { NONE, type Tree } from "../xml/tree.js";
import { hashesOf } from "./hashes.js";
import { describe, familyOf, hashLists, keysAgree, keysDiffer, type Lists, pairAll } from "./lists.js";
import { Evidence, type Matching } from "./matching.js";
import { featuresOf, similarity } from "./similarity.js";
import { ALIKE_ELSEWHERE, BARELY_ALIKE, isHalfOrMore, MIN_DISTINCTIVE_WORDS } from "./thresholds.js";

/** An element with text of its own is a wrapper only inside prose. Elsewhere it is a new paragraph. */
function mayWrap(tree: Tree, wrapper: number): boolean {
  return tree.isElement(wrapper) && (!hasText(tree, wrapper) || hasText(tree, tree.parents[wrapper]));
}

/** Pairs children with their copies inside a new wrapper, or inside one that was taken away. */
export function pairWrapped(matching: Matching, parent: number): void {
  const { a, b } = matching;
  const [olds, news] = matching.unpairedChildren(parent);
  const copiesInside = (tree: Tree, wrappers: readonly number[], outside: ReadonlySet<number>): number[] =>
    wrappers.flatMap((wrapper) => {
      const children = outside.size > 0 && mayWrap(tree, wrapper) ? tree.children(wrapper) : [];
      const copies = children.filter((child) => outside.has(hashesOf(tree).of(child)));
      return isHalfOrMore(copies.length, children.length) ? copies : [];
    });
  const [before, after] = hashLists(matching, [olds, news]);
  const wrapped: Lists = [olds, copiesInside(b, news, new Set(before))];
  const unwrapped: Lists = [copiesInside(a, olds, new Set(after)), news];
  for (const lists of [wrapped, unwrapped])
    pairAll(matching, lists, byOccurrence(...hashLists(matching, lists)), Evidence.Identical);
}

/** The search below compares every pair, so it looks only at small changes, and only this far into a wrapper. */
const MAX_CANDIDATES = 40;
const MAX_WRAPPER_DEPTH = 2;

/** The unpaired children of one parent in one tree, and the unpaired elements that lie a little way inside them. */
interface Level {
  readonly tree: Tree;
  readonly outer: readonly number[];
  readonly inner: readonly number[];
}

function levelOf(tree: Tree, children: readonly number[], partners: Int32Array): Level {
  const outer = children.filter((child) => tree.isElement(child));
  const inner: number[] = [];
  const collect = (wrapper: number, depth: number): void => {
    let left = MAX_CANDIDATES;
    for (let child = wrapper + 1; child < tree.ends[wrapper] && left > 0; child = tree.ends[child] + 1) {
      if (!tree.isElement(child)) continue;
      left--;
      if (partners[child] !== NONE) continue;
      inner.push(child);
      if (depth < MAX_WRAPPER_DEPTH) collect(child, depth + 1);
    }
  };
  for (const wrapper of outer) collect(wrapper, 1);
  return { tree, outer, inner };
}

/**
 * Pairs a child with what it became inside a new wrapper, or the other way round, though it may have been edited too.
 * This runs before likeness among siblings, which would take the wrapper for the child.
 */
export function pairWrappedAndEdited(matching: Matching, parent: number): void {
  const { a, b, forward, backward } = matching;
  const [olds, news] = matching.unpairedChildren(parent);
  if (olds.length + news.length > MAX_CANDIDATES) return;
  const [old, now] = [levelOf(a, olds, forward), levelOf(b, news, backward)];
  for (const [x, y] of wrappedPairs(matching, old, now)) matching.pair(x, y, evidenceFor(matching, x, y));
  for (const [y, x] of wrappedPairs(matching, now, old)) matching.pair(x, y, evidenceFor(matching, x, y));
}

function evidenceFor({ aHashes, bHashes }: Matching, x: number, y: number): Evidence {
  return aHashes.of(x) === bHashes.of(y) ? Evidence.Identical : Evidence.Likeness;
}

/** Pairs of a child on the `bare` side and the same node inside a wrapper on the other side, the most alike first. */
function wrappedPairs(matching: Matching, bare: Level, wrapping: Level): [number, number][] {
  const likeness = (node: number, other: number): number => {
    if (familyOf(bare.tree, node) !== familyOf(wrapping.tree, other)) return 0;
    if (hashesOf(bare.tree).of(node) === hashesOf(wrapping.tree).of(other)) return 1;
    const [one, another] = [describe(matching, bare.tree, node), describe(matching, wrapping.tree, other)];
    if (keysDiffer(one, another)) return 0;
    const alike = similarity(one.features, another.features);
    return keysAgree(one, another) ? Math.max(alike, ALIKE_ELSEWHERE) : alike;
  };
  const names = new Set(bare.outer.map((node) => familyOf(bare.tree, node)));
  const candidates = wrapping.inner.filter((node) => names.has(familyOf(wrapping.tree, node)));
  const found: { pair: [number, number]; alike: number }[] = [];
  for (const inner of candidates.slice(0, MAX_CANDIDATES)) {
    const wrappers = wrapping.outer.filter((other) => wrapping.tree.contains(other, inner));
    for (const node of bare.outer) {
      const alike = likeness(node, inner);
      if (alike < ALIKE_ELSEWHERE || !isWorthWrapping(wrapping.tree, inner)) continue;
      // A sibling that was only edited is no wrapper, whatever turned up in it.
      if (bare.outer.some((other) => other !== node && likeness(other, wrappers[0]) >= BARELY_ALIKE)) continue;
      const wasAlwaysInside = bare.inner.some((other) => likeness(other, inner) >= alike);
      const staysOutside = wrapping.outer.some((other) =>
        wrapping.tree.contains(other, inner) ? likeness(node, other) > alike : likeness(node, other) >= alike,
      );
      if (!wasAlwaysInside && !staysOutside) found.push({ pair: [node, inner], alike });
    }
  }
  return found.sort((one, other) => other.alike - one.alike).map(({ pair }) => pair);
}

/** A wrapped node must be distinctive, or most of its wrapper. One small field inside a new record is there by chance. */
function isWorthWrapping(tree: Tree, node: number): boolean {
  const wrapper = tree.parents[node];
  const features = featuresOf(tree, node);
  if (new Set(features).size >= MIN_DISTINCTIVE_WORDS) return true;
  return mayWrap(tree, wrapper) && isHalfOrMore(features.length, featuresOf(tree, wrapper).length);
}
