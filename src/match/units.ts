// A unit's value is known by the head before it, whatever it holds. Two `<true/>`s are alike, and yet not one node.
import { textOfNode } from "../formats/patterns.js";
import type { Unit } from "../formats/units.js";
import { uniquePartners } from "../util/align.js";
import type { Tree } from "../xml/tree.js";
import { Evidence, type Matching } from "./matching.js";

/** Pairs the units among the children of two paired parents. */
export function pairUnits(matching: Matching, parent: number): void {
  const { a, b, rules } = matching;
  if (rules.unitHeads.isEmpty) return;
  const unitsIn = (tree: Tree, children: readonly number[]): Unit[] =>
    children.flatMap((child) => (rules.unitHeads.has(tree, child) && rules.unitOf(tree, child)) || []);
  const children = matching.unpairedChildren(parent);
  const [olds, news] = [unitsIn(a, children[0]), unitsIn(b, children[1])];
  const partners = uniquePartners(
    olds.map(({ head }) => textOfNode(a, head)),
    news.map(({ head }) => textOfNode(b, head)),
  );
  for (const [at, old] of olds.entries()) {
    if (partners[at] < 0) continue;
    const { head, value } = news[partners[at]];
    matching.pair(old.head, head, Evidence.Key);
    matching.pair(old.value, value, Evidence.Key);
  }
}
