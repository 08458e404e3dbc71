// What the steps of arranging share: the children that a side added or moved, and the result.
import type { Side, Triple } from "../2-pair/sides.js";
import { OURS } from "../2-pair/sides.js";
import type { Conflict } from "../draft.js";

/** Children that each side wants in one place. */
export interface ConflictingChildren {
  readonly sides: readonly [readonly Triple[], readonly Triple[]];
  readonly conflict: Conflict;
  /** The children of the base that they took the place of. */
  readonly replaced?: readonly number[];
  /** Set for unrelated additions, of which a person may well want both. */
  readonly mayBothStay?: boolean;
}

export type Child = Triple | ConflictingChildren;

export function isConflicting(child: Child): child is ConflictingChildren {
  return "conflict" in child;
}

export function onlyOn(side: Side, triples: readonly Triple[], conflict: Conflict): ConflictingChildren {
  return { sides: side === OURS ? [triples, []] : [[], triples], conflict };
}

/** A child that one side added or moved here. */
export interface Placement {
  readonly side: Side;
  readonly node: number;
  triple: Triple;
  /** Before the base's child of this index; a half more where it takes the place of that child. */
  readonly slot: number;
  /** The children of the base that the side removed here. */
  readonly replaced: readonly number[];
  /** Both its neighbours are gone from the other side. */
  readonly isStranded: boolean;
  /** The other side placed the same node. */
  isUnited?: boolean;
  conflict?: Conflict | undefined;
}

/** A placed node with the placed comments that are about it: those just above it, and one after it on its line. */
export interface Entry {
  above: Placement[];
  /** It is a comment only if no placed node follows it. */
  readonly main: Placement;
  after: Placement[];
  /** The other side's entry, if both sides placed this node here. */
  twin?: Entry;
}

export function placementsOf({ above, main, after }: Entry): Placement[] {
  return [...above, main, ...after];
}
