import { NONE } from "../../xml/tree.js";

export type Side = 0 | 1;
export const [OURS, THEIRS]: readonly Side[] = [0, 1];
export const SIDES: readonly Side[] = [OURS, THEIRS];
export const SIDE_NAMES = ["ours", "theirs"] as const;

export function otherSide(side: Side): Side {
  return side === OURS ? THEIRS : OURS;
}

/** One node in the three trees; NONE where a tree lacks it. */
export interface Triple {
  readonly base: number;
  readonly sides: readonly [ours: number, theirs: number];
}

/** A side that has the node: ours, if both do. */
export function holderOf({ sides }: Triple): Side {
  return sides[OURS] === NONE ? THEIRS : OURS;
}

export function isOnBothSides({ sides }: Triple): boolean {
  return !sides.includes(NONE);
}
