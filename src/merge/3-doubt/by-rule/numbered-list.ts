import { ownKey } from "../../../match/keys.js";
import { NONE } from "../../../xml/tree.js";
import { OURS, otherSide, SIDES, type Side, THEIRS } from "../../2-pair/sides.js";
import type { ThreeWay } from "../../2-pair/three-way.js";

/** An item's node in the base, or a text that stands for the content of a new one. */
type Identity = number | string;

function firstDifference(one: readonly Identity[], other: readonly Identity[]): number {
  const at = one.findIndex((item, index) => item !== other[index]);
  return at >= 0 ? at : one.length < other.length ? one.length : Number.POSITIVE_INFINITY;
}

/** Elements that are referred to by their positions, in all three versions. */
export class NumberedList {
  readonly sides: readonly (readonly number[])[];
  private readonly identities: Identity[][];
  private readonly oldIndexes: Map<Identity, number>;
  /** The index at which the sides part from each other, and at which each parts from the base. */
  private readonly sidesDifferAt: number;
  private readonly changedAt: number[];

  constructor(
    private readonly merge: ThreeWay,
    [base, ...sides]: readonly (readonly number[])[],
  ) {
    this.sides = sides;
    this.identities = SIDES.map((side) => {
      const { backward, bHashes } = merge.matchings[side];
      return sides[side].map((item) => (backward[item] === NONE ? `new ${bHashes.of(item)}` : backward[item]));
    });
    this.oldIndexes = new Map(base.map((item, at) => [item, at]));
    this.sidesDifferAt = firstDifference(this.identities[OURS], this.identities[THEIRS]);
    this.changedAt = this.identities.map((own) => firstDifference(base, own));
  }

  /**
   * Whether the merged list may have another item at an index than `side` has there. `isShared` says that the other
   * side made the very same reference.
   */
  isShifted(side: Side, index: number, isShared: boolean): boolean {
    const { merge } = this;
    const [own, otherChangedAt] = [this.identities[side], this.changedAt[otherSide(side)]];
    if (index >= own.length || otherChangedAt === Number.POSITIVE_INFINITY) return false;
    if (index < this.sidesDifferAt) {
      // Two equal additions become one item, which two unrelated users must not share by chance.
      const isNew = typeof own[index] === "string";
      return isNew && !isShared && !ownKey(merge.trees[side], this.sides[side][index], merge.rules);
    }
    let nextOld = index;
    while (nextOld < own.length && !this.oldIndexes.has(own[nextOld])) nextOld++;
    return otherChangedAt <= (this.oldIndexes.get(own[nextOld]) ?? Number.POSITIVE_INFINITY);
  }
}
