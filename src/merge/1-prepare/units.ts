// Puts each unit in a wrapper for the length of the merge, so that no stage can part a head from its value.
import type { Rules } from "../../formats/rules.js";
import { isUnitWrapper, UNIT_WRAPPER } from "../../formats/units.js";
import { Kind } from "../../xml/events.js";
import type { Tree } from "../../xml/tree.js";
import type { Conflict } from "../draft.js";
import { Rewrite } from "../rewrite.js";

const [OPENING, CLOSING] = [`<${UNIT_WRAPPER}>`, `</${UNIT_WRAPPER}>`];

function wrapped(tree: Tree, rules: Rules): Tree {
  const rewrite = new Rewrite(tree);
  for (const { head, value } of rules.unitHeads.select(tree).flatMap((node) => rules.unitOf(tree, node) ?? [])) {
    rewrite.insert(tree.start(head), OPENING);
    rewrite.insert(tree.end(value), CLOSING);
  }
  return rewrite.result();
}

/** The trees with their units wrapped, and the way back for any text that is made from them. */
export function wrapUnits(
  trees: readonly Tree[],
  rules: Rules,
): { trees: readonly Tree[]; unwrap(text: string): string } {
  // A document that has the name in it already could not be told from one that was given it.
  if (rules.unitHeads.isEmpty || trees.some((tree) => tree.bytes.includes(UNIT_WRAPPER)))
    return { trees, unwrap: String };
  return {
    trees: trees.map((tree) => wrapped(tree, rules)),
    unwrap: (text) => text.replaceAll(OPENING, "").replaceAll(CLOSING, ""),
  };
}

/** A reason may quote a unit, or name the element that it is. */
export function withoutWrappers({ xpath, reason }: Conflict): Conflict {
  return {
    xpath,
    reason: reason.replaceAll(`${OPENING}<`, "<").replaceAll(OPENING, "its entries").replaceAll(CLOSING, ""),
  };
}

function realElements(tree: Tree): number[] {
  const found: number[] = [];
  for (let node = 1; node < tree.count; node++)
    if (tree.kinds[node] === Kind.Start && !isUnitWrapper(tree, node)) found.push(node);
  return found;
}

/** For each element of a document as the user has it, the same element in the tree that was prepared for the merge. */
export function preparedElements(plain: Tree, prepared: Tree): Map<number, number> {
  const partners = realElements(prepared);
  return new Map(realElements(plain).map((element, at) => [element, partners[at]]));
}
