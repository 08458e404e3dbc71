// Decides which children an element has after the merge, and in what order, where its content is only elements.
// The children that neither side moved make a skeleton. What a side added or moved goes into the gaps between them.
import { append, firstIndex } from "../../util/collections.js";
import { Kind } from "../../xml/events.js";
import { NONE, type Tree } from "../../xml/tree.js";
import type { HeldChanges } from "../2-pair/held-changes.js";
import { holderOf, isOnBothSides, OURS, otherSide, SIDES, type Side, THEIRS, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import type { Conflict } from "../draft.js";
import type { Companions } from "./companions.js";
import { GapFiller } from "./fill-gaps.js";
import { type Child, type Entry, isConflicting, onlyOn, type Placement } from "./placements.js";
import { reconcile } from "./reconcile.js";
import { areCompatible, isReordered } from "./reorderings.js";
import { SiblingKeys } from "./sibling-keys.js";

/** What arranging needs to know of the whole merge. */
export interface Surroundings {
  readonly merge: ThreeWay;
  readonly held: HeldChanges;
  readonly companions: Companions;
}

export function arrangeChildren(surroundings: Surroundings, parent: Triple): Child[] {
  return new Arranger(surroundings, parent).children();
}

function childNodes(tree: Tree, parent: number): number[] {
  return parent === NONE ? [] : tree.children(parent).filter((child) => tree.kinds[child] !== Kind.Space);
}

type IsMoved = (side: Side, baseNode: number) => boolean;

class Arranger {
  private readonly merge: ThreeWay;
  private readonly held: HeldChanges;
  private readonly olds: number[];
  private readonly indexes: Map<number, number>;
  private readonly lists: Triple[][];
  private readonly keys: SiblingKeys;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly parent: Triple,
  ) {
    const { merge, held } = surroundings;
    [this.merge, this.held] = [merge, held];
    this.olds = childNodes(merge.base, parent.base);
    this.indexes = new Map(this.olds.map((node, at) => [node, at]));
    this.lists = SIDES.map((side) =>
      childNodes(merge.trees[side], parent.sides[side]).map((node) => merge.ofSide(side, node)),
    );
    this.keys = new SiblingKeys(merge, parent);
  }

  children(): Child[] {
    const { merge } = this;
    const staysHere = (triple: Triple): boolean =>
      this.indexes.has(triple.base) &&
      isOnBothSides(triple) &&
      !SIDES.some((side) => merge.isReparented(side, triple.base));
    const orders = this.lists.map((list) => list.filter(staysHere).map(({ base }) => base));
    if (this.isUnordered()) return this.arrange(isReordered(orders[OURS]) ? THEIRS : OURS);
    if (!orders.every(isReordered)) return this.arrange();
    if (orders[OURS].every((node, at) => node === orders[THEIRS][at])) return this.arrange(THEIRS);
    const combined = this.arrange();
    const order = combined.flatMap((child) => (isConflicting(child) ? child.sides[OURS] : [child])).filter(staysHere);
    if (
      areCompatible(
        orders,
        order.map(({ base }) => base),
      )
    )
      return combined;
    const conflict = merge.conflict(this.parent, "the sides put its children in different orders");
    return conflictBetween(this.arrange(THEIRS), this.arrange(OURS), conflict);
  }

  private isUnordered(): boolean {
    const side = holderOf(this.parent);
    return this.merge.rules.unordered.has(this.merge.trees[side], this.parent.sides[side]);
  }

  /** The `ignored` side's reordering is taken as not done. */
  private arrange(ignored?: Side): Child[] {
    const { merge, held } = this;
    const isMoved: IsMoved = (side, node) =>
      this.isHeldMove(merge.ofBase(node)) ||
      (merge.moved[side].has(node) && (side !== ignored || merge.isReparented(side, node)));
    const skeleton = this.olds.filter(
      (node) => !SIDES.some((side) => isMoved(side, node)) && held.fate(merge.ofBase(node)) !== "gone",
    );
    const skeletonSlots = skeleton.map((node) => this.slotOf(node));
    const gaps = SIDES.map((side) => {
      const byGap = new Map<number, Placement[]>();
      for (const placement of this.placementsBy(side, isMoved)) {
        const gap = firstIndex(skeleton.length, (at) => skeletonSlots[at] >= placement.slot);
        append(byGap, gap, placement);
      }
      return new Map([...byGap].map(([gap, placements]) => [gap, entriesOf(merge.trees[side], placements)]));
    });
    reconcile({ merge, held, keys: this.keys, parent: this.parent, lists: this.lists }, gaps);
    const filler = new GapFiller(merge, this.parent, this.keys);
    const children: Child[] = [];
    for (let gap = 0; gap <= skeleton.length; gap++) {
      const [ours, theirs] = gaps.map((byGap) => byGap.get(gap) ?? []);
      if (ours.length + theirs.length > 0) {
        for (const child of filler.fill(ours, theirs, gap < skeleton.length)) children.push(child);
      }
      if (gap === skeleton.length) break;
      const triple = merge.ofBase(skeleton[gap]);
      const isContested = held.fate(triple) === "contested";
      children.push(isContested ? onlyOn(holderOf(triple), [triple], held.deletionConflict(triple)) : triple);
    }
    return children;
  }

  /** A node whose place is held leaves the skeleton, and each side then places it for itself. */
  private isHeldMove(triple: Triple): boolean {
    return isOnBothSides(triple) && this.held.place(triple) !== undefined;
  }

  private slotOf(baseNode: number): number {
    const index = this.indexes.get(baseNode);
    if (index === undefined) throw new Error("a node of the skeleton is not a child of its parent");
    return index;
  }

  private placementsBy(side: Side, isMoved: IsMoved): Placement[] {
    const { merge, olds } = this;
    const other = otherSide(side);
    const placements: Placement[] = [];
    let [previous, run] = [-1, [] as Triple[]];
    const endRun = (next: number): void => {
      if (run.length > 0) {
        const replaced = olds.slice(previous + 1, next).filter((node) => merge.partner(side, node) === NONE);
        const neighbours = [olds[previous], olds[next]];
        const [previousMoved, nextMoved] = neighbours.map((node) => node !== undefined && isMoved(other, node));
        const slot = previousMoved && !nextMoved ? next : previous + (replaced.length > 0 ? 1.5 : 1);
        const isStranded =
          !this.isUnordered() && neighbours.every((node) => node !== undefined && merge.partner(other, node) === NONE);
        for (const triple of run)
          placements.push({ side, node: triple.sides[side], triple, slot, replaced, isStranded });
      }
      [previous, run] = [next, []];
    };
    for (const triple of this.lists[side]) {
      if (this.indexes.has(triple.base) && !isMoved(side, triple.base)) endRun(this.slotOf(triple.base));
      else if (this.arrives(side, triple)) run.push(triple);
    }
    endRun(olds.length);
    return placements;
  }

  /** A move to another parent wins over a reordering. */
  private arrives(side: Side, triple: Triple): boolean {
    const { merge, held } = this;
    if (triple.base === NONE) return !this.surroundings.companions.has(side, triple.sides[side]);
    if (held.fate(triple) === "gone") return false;
    return (
      this.isHeldMove(triple) ||
      merge.isReparented(side, triple.base) ||
      !merge.isReparented(otherSide(side), triple.base)
    );
  }
}

/** Groups what one side put in a gap, so that each node keeps its comments. */
function entriesOf(tree: Tree, placements: readonly Placement[]): Entry[] {
  const entries: Entry[] = [];
  let comments: Placement[] = [];
  for (const placement of placements) {
    const { node } = placement;
    const last = entries.at(-1);
    const endsItsLine = !tree.lead(node).includes("\n") && tree.lead(node + 1).includes("\n");
    if (tree.kinds[node] !== Kind.Comment) {
      entries.push({ above: comments, main: placement, after: [] });
      comments = [];
    } else if (last?.main.node === tree.previousSibling(node) && endsItsLine) last.after.push(placement);
    else comments.push(placement);
  }
  return [...entries, ...comments.map((main) => ({ above: [], main, after: [] }))];
}

/** Two arrangements as one conflict, less the children that they begin and end with alike. */
function conflictBetween(ours: readonly Child[], theirs: readonly Child[], conflict: Conflict): Child[] {
  const isSame = (one: Child | undefined, other: Child | undefined): boolean =>
    !!one &&
    !!other &&
    !isConflicting(one) &&
    !isConflicting(other) &&
    SIDES.every((side) => one.sides[side] === other.sides[side]);
  let [atStart, atEnd] = [0, 0];
  while (isSame(ours[atStart], theirs[atStart])) atStart++;
  while (atStart + atEnd < Math.min(ours.length, theirs.length) && isSame(ours.at(-1 - atEnd), theirs.at(-1 - atEnd)))
    atEnd++;
  const middle = (children: readonly Child[], side: Side): Triple[] =>
    children
      .slice(atStart, children.length - atEnd)
      .flatMap((child) => (isConflicting(child) ? child.sides[side] : [child]));
  return [
    ...ours.slice(0, atStart),
    { sides: [middle(ours, OURS), middle(theirs, THEIRS)], conflict },
    ...ours.slice(ours.length - atEnd),
  ];
}
