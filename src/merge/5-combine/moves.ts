// A moved node must be in the result exactly once, whichever side is taken. It may not be, if one end of its move lies
// in a conflict or the sides' moves form a cycle. Its move is then held back.
import { NONE } from "../../xml/tree.js";
import { isOnBothSides, OURS, otherSide, SIDES, THEIRS, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import type { Combiner } from "./combine.js";

/** Returns the reason for one such move; undefined if there is none. */
export function holdBrokenMoves({ merge, held, timesWritten, enclosingConflicts }: Combiner): string | undefined {
  let firstReason: string | undefined;
  for (const node of new Set(merge.moved.flatMap((nodes) => [...nodes]))) {
    const triple = merge.ofBase(node);
    const times = timesWritten.map((counts) => counts.get(node) ?? 0);
    // A node that only changed its order is not counted where its parent was copied whole.
    const isReparented = SIDES.some((side) => merge.isReparented(side, node));
    if (!isOnBothSides(triple) || times.every((count) => count === 1 || (count === 0 && !isReparented))) continue;
    // Sharing the conflict that one end lies in lets both ends be settled at once.
    const conflict =
      held.place(triple) ?? enclosingConflicts.get(node) ?? merge.conflict(triple, reasonFor(merge, triple));
    firstReason ??= conflict.reason;
    // If holding the move was not enough, the parent that a side has it in is missing from that side's resolution.
    for (const side of held.place(triple) ? SIDES.filter((any) => times[any] === 0) : [])
      held.holdChangeAt(side, merge.trees[side].parents[triple.sides[side]], conflict);
    held.holdPlace(triple, conflict);
  }
  return firstReason;
}

function reasonFor(merge: ThreeWay, { base, sides }: Triple): string {
  if (SIDES.every((side) => merge.moved[side].has(base))) return "the sides moved it to different places";
  const mover = merge.moved[OURS].has(base) ? OURS : THEIRS;
  const other = otherSide(mover);
  const formsCycle = merge.trees[mover]
    .path(merge.trees[mover].parents[sides[mover]])
    .map((node) => merge.ofSide(mover, node).sides[other])
    .some((destination) => destination !== NONE && merge.trees[other].contains(sides[other], destination));
  return formsCycle ? "the two sides' moves form a cycle" : "it was moved to or from a place that is in conflict";
}
