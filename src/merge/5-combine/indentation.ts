// Gives what one side inserted the indentation that the other side gave its surroundings.
import { spacingOf } from "../../xml/content.js";
import { NONE, type Tree } from "../../xml/tree.js";
import { otherSide, type Side, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";

/** Turns a lead of the inserting side into one that fits. */
export type Reindent = (lead: string) => string;

function indentOf(tree: Tree, node: number): string | undefined {
  return /\n([ \t]*)$/.exec(tree.lead(node))?.[1];
}

/** Undefined where there is nothing to adapt. */
export function reindenter(merge: ThreeWay, parent: Triple, side: Side): Reindent | undefined {
  if (parent.base === NONE || parent.sides.includes(NONE)) return undefined;
  const other = otherSide(side);
  const [own, changed] = [merge.trees[side], merge.trees[other]];
  const sample = merge.base.children(parent.base).find((node) => {
    const { sides } = merge.ofBase(node);
    return (
      !sides.includes(NONE) &&
      !merge.isReparented(side, node) &&
      !merge.isReparented(other, node) &&
      indentOf(merge.base, node) !== undefined
    );
  });
  if (sample === undefined) return undefined;
  const [from, to] = [indentOf(own, merge.partner(side, sample)), indentOf(changed, merge.partner(other, sample))];
  if (from === undefined || to === undefined || from === to || from !== indentOf(merge.base, sample)) return undefined;
  const fromStep = from.slice((indentOf(own, parent.sides[side]) ?? "").length);
  const toStep = to.slice((indentOf(changed, parent.sides[other]) ?? "").length);
  const deeper = (rest: string): string => (fromStep === "" ? rest : rest.replaceAll(fromStep, toStep));
  return (lead) =>
    lead.replace(/(?<=\n)[ \t]*$/, (indent) =>
      indent.startsWith(from) ? to + deeper(indent.slice(from.length)) : indent,
    );
}

/** A node's source with the leads inside it adapted, except where they are text. */
export function reindented(tree: Tree, node: number, reindent: Reindent): string {
  let source = tree.slice(tree.start(node), tree.offsets[node + 1]);
  for (let event = node + 1; event <= tree.ends[node]; event++) {
    const lead = spacingOf(tree, tree.parents[event]) === "formatting" ? reindent(tree.lead(event)) : tree.lead(event);
    source += lead + tree.slice(tree.start(event), tree.offsets[event + 1]);
  }
  return source;
}
