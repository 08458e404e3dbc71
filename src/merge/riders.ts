// What one side inserted next to a node that the other side moved, and that must go along: a comment just before the
// node, and anything between two neighbours that moved together.
import { spacingOf } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { NONE, type Tree } from "../xml/tree.js";
import { otherSide, SIDES, type Side, type ThreeWay, type Triple } from "./three-way.js";

function previousSibling(tree: Tree, node: number): number {
  const kind = tree.kinds[node - 1];
  if (kind === Kind.End) return tree.parents[node - 1];
  return kind === Kind.Start || kind === Kind.Attribute || kind === Kind.Document ? NONE : node - 1;
}

export class Riders {
  private readonly byCarrier = new Map<number, Triple[]>();
  private readonly riders = [new Set<number>(), new Set<number>()];

  constructor(merge: ThreeWay) {
    for (const side of SIDES) {
      const mover = otherSide(side);
      const [tree, moverTree] = [merge.trees[side], merge.trees[mover]];
      const { backward } = merge.matchings[side];
      for (const carrier of merge.moved[mover]) {
        const [node, movedNode] = [merge.partner(side, carrier), merge.partner(mover, carrier)];
        if (node === NONE || merge.moved[side].has(carrier) || !tree.isElement(node)) continue;
        let inserted: number[] = [];
        let previous = previousSibling(tree, node);
        for (; previous !== NONE && backward[previous] === NONE; previous = previousSibling(tree, previous))
          inserted.unshift(previous);
        const destination = merge.ofSide(mover, moverTree.parents[movedNode]);
        const isInText = (holder: Tree, parent: number): boolean =>
          parent !== NONE && spacingOf(holder, parent) !== "formatting";
        if (
          inserted.length === 0 ||
          isInText(tree, tree.parents[node]) ||
          SIDES.some((any) => isInText(merge.trees[any], destination.sides[any]))
        )
          continue;
        const staysBetween =
          previous !== NONE && merge.partner(mover, backward[previous]) === previousSibling(moverTree, movedNode);
        if (!staysBetween)
          inserted = inserted.slice(inserted.findLastIndex((sibling) => tree.kinds[sibling] !== Kind.Comment) + 1);
        for (const rider of inserted) this.riders[side].add(rider);
        this.byCarrier.set(
          carrier,
          inserted.map((rider) => merge.ofSide(side, rider)),
        );
      }
    }
  }

  isRider(side: Side, node: number): boolean {
    return this.riders[side].has(node);
  }

  /** What goes just before a node of the base, wherever that ends up. */
  before(carrier: number): readonly Triple[] {
    return this.byCarrier.get(carrier) ?? [];
  }
}
