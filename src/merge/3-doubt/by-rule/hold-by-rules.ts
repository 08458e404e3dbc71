// Changes that look independent, but that the document's format says are not.
import { sameContent } from "../../../xml/content.js";
import { NONE } from "../../../xml/tree.js";
import type { HeldChanges } from "../../2-pair/held-changes.js";
import { isOnBothSides, OURS, SIDES, THEIRS } from "../../2-pair/sides.js";
import type { ThreeWay } from "../../2-pair/three-way.js";
import { touchedNodes } from "./new-values.js";
import { holdShiftedReferences } from "./positions.js";
import { holdBrokenReferences } from "./references.js";
import { holdMisalignedChanges } from "./tables.js";

export function holdByRules(merge: ThreeWay, held: HeldChanges): void {
  const { references = [], positions = [], tables = [] } = merge.rules.set;
  holdAtomicElements(merge, held);
  for (const rule of tables) holdMisalignedChanges(merge, held, rule);
  for (const rule of references) holdBrokenReferences(merge, held, rule);
  for (const rule of positions) holdShiftedReferences(merge, held, rule);
}

function holdAtomicElements(merge: ThreeWay, held: HeldChanges): void {
  const [ours, theirs] = merge.trees;
  for (const node of touchedNodes(merge.matchings[OURS], merge.rules.atomic)) {
    const triple = merge.ofSide(OURS, node);
    if (triple.base === NONE || !isOnBothSides(triple) || !SIDES.every((side) => merge.isEdited(side, triple.base)))
      continue;
    if (sameContent(ours, node, theirs, triple.sides[THEIRS])) continue;
    held.hold(
      { triple, aspect: "content" },
      merge.conflict(triple, "both sides changed it, and its parts belong together"),
    );
  }
}
