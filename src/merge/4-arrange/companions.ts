// What one side inserted next to a node that the other side moved, and that must go along: a comment just before the
// node, and anything between two neighbours that moved together.
import { spacingOf } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { NONE, type Tree } from "../../xml/tree.js";
import type { HeldChanges } from "../2-pair/held-changes.js";
import { otherSide, SIDES, type Side, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";

function isProse(tree: Tree, parent: number): boolean {
  return parent !== NONE && spacingOf(tree, parent) !== "formatting";
}

export class Companions {
  private readonly byMovedNode = new Map<number, Triple[]>();
  private readonly nodes = [new Set<number>(), new Set<number>()];

  constructor(
    private readonly merge: ThreeWay,
    held: HeldChanges,
  ) {
    for (const side of SIDES) {
      for (const moved of merge.moved[otherSide(side)]) {
        const triples = this.find(side, moved).map((node) => merge.ofSide(side, node));
        if (triples.length === 0 || [merge.ofBase(moved), ...triples].some((triple) => held.place(triple))) continue;
        for (const { sides } of triples) this.nodes[side].add(sides[side]);
        this.byMovedNode.set(moved, triples);
      }
    }
  }

  has(side: Side, node: number): boolean {
    return this.nodes[side].has(node);
  }

  /** What goes just before a node of the base, wherever that ends up. */
  before(moved: number): readonly Triple[] {
    return this.byMovedNode.get(moved) ?? [];
  }

  /** What `side` inserted before a node of the base that only the other side moved. */
  private find(side: Side, moved: number): number[] {
    const { merge } = this;
    const mover = otherSide(side);
    const [tree, moverTree] = [merge.trees[side], merge.trees[mover]];
    const [node, movedNode] = [merge.partner(side, moved), merge.partner(mover, moved)];
    if (node === NONE || merge.moved[side].has(moved) || !tree.isElement(node)) return [];
    const { backward } = merge.matchings[side];
    const inserted: number[] = [];
    let previous = tree.previousSibling(node);
    for (; previous !== NONE && backward[previous] === NONE; previous = tree.previousSibling(previous))
      inserted.unshift(previous);
    if (inserted.length === 0 || isProse(tree, tree.parents[node])) return [];
    const destination = merge.ofSide(mover, moverTree.parents[movedNode]);
    if (SIDES.some((any) => isProse(merge.trees[any], destination.sides[any]))) return [];
    const neighbour = previous === NONE ? NONE : merge.partner(mover, backward[previous]);
    if (neighbour !== NONE && neighbour === moverTree.previousSibling(movedNode)) return inserted;
    return inserted.slice(inserted.findLastIndex((sibling) => tree.kinds[sibling] !== Kind.Comment) + 1);
  }
}
