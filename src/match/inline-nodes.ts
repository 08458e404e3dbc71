import { align } from "../util/align.js";
import { NONE, type Tree } from "../xml/tree.js";
import type { Lists } from "./lists.js";
import type { Matching } from "./matching.js";

interface Item {
  /** A word, or the hash of a node. */
  readonly value: string | number;
  /** The index of the node among the children; NONE for a word. */
  readonly index: number;
}

function itemsOf(tree: Tree, nodes: readonly number[], hashes: readonly number[]): Item[] {
  return nodes.flatMap((node, index): Item[] =>
    tree.isText(node)
      ? (tree.rawValue(node).match(/\S+/g) ?? []).map((value) => ({ value, index: NONE }))
      : [{ value: hashes[index], index }],
  );
}

/**
 * Inline elements are small and often alike, so it is the words around each that say which is which. This aligns the
 * children word by word, and gives each old one's index among the new ones. Undefined for any other content.
 */
export function alignInlineNodes(
  { a, b }: Matching,
  [olds, news]: Lists,
  before: readonly number[],
  after: readonly number[],
): number[] | undefined {
  if (!olds.some((x) => a.isText(x)) || olds.every((x) => a.isText(x))) return undefined;
  const [oldItems, newItems] = [itemsOf(a, olds, before), itemsOf(b, news, after)];
  const partners = olds.map(() => NONE);
  const aligned = align(
    oldItems.map(({ value }) => value),
    newItems.map(({ value }) => value),
  );
  for (const [at, { index }] of oldItems.entries()) {
    if (index !== NONE && aligned[at] >= 0) partners[index] = newItems[aligned[at]].index;
  }
  return partners;
}
