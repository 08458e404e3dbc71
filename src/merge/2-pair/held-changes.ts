// Changes that would combine, but must not: they rest on a guess, or together they break something. Each is shown as a
// conflict, in which either side keeps its own version.
import { sameContent } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { NONE } from "../../xml/tree.js";
import type { Conflict } from "../draft.js";
import {
  holderOf,
  isOnBothSides,
  OURS,
  otherSide,
  SIDE_NAMES,
  SIDES,
  type Side,
  THEIRS,
  type Triple,
} from "./sides.js";
import { type Fate, markAncestors, type ThreeWay } from "./three-way.js";

type BySide = readonly Map<number, Conflict>[];

/** With its "content" held, each side keeps what it has in a node; with its "place", where it has it, or goes without. */
export interface Change {
  readonly triple: Triple;
  readonly aspect: "content" | "place";
}

export class HeldChanges {
  private readonly contents: BySide = [new Map(), new Map()];
  private readonly places: BySide = [new Map(), new Map()];
  private readonly ancestors = [new Set<number>(), new Set<number>()];

  constructor(private readonly merge: ThreeWay) {}

  /** It grows with each change that is newly held. */
  get size(): number {
    return [...this.contents, ...this.places].reduce((sum, held) => sum + held.size, 0);
  }

  hold({ triple, aspect }: Change, conflict: Conflict): void {
    const held = aspect === "content" ? this.contents : this.places;
    if (find(held, triple)) return;
    for (const side of SIDES) {
      const node = triple.sides[side];
      if (node === NONE) continue;
      held[side].set(node, conflict);
      markAncestors(this.merge.trees[side], node, this.ancestors[side]);
    }
  }

  holdPlace(triple: Triple, conflict: Conflict): void {
    this.hold({ triple, aspect: "place" }, conflict);
  }

  holdChangeAt(side: Side, node: number, conflict: Conflict): void {
    const change = this.changeAt(side, node);
    if (change) this.hold(change, conflict);
  }

  /**
   * The change that a side's node is part of: the whole subtree that came or went with it, its value, or its move.
   * Undefined where the sides agree about it.
   */
  changeAt(side: Side, node: number): Change | undefined {
    const { merge } = this;
    const tree = merge.trees[side];
    const isText = tree.kinds[node] === Kind.Text;
    const isOneSided = (candidate: number): boolean => !isOnBothSides(merge.ofSide(side, candidate));
    let top = isText ? tree.parents[node] : node;
    while (isOneSided(top) && isOneSided(tree.parents[top])) top = tree.parents[top];
    const triple = merge.ofSide(side, top);
    if (isOneSided(top)) return { triple, aspect: tree.kinds[top] === Kind.Attribute ? "content" : "place" };
    const [ours, theirs] = merge.trees;
    const hasValue = isText || !tree.isElement(top);
    if (hasValue && !sameContent(ours, triple.sides[OURS], theirs, triple.sides[THEIRS]))
      return { triple, aspect: "content" };
    return merge.moved.some((nodes) => nodes.has(triple.base)) ? { triple, aspect: "place" } : undefined;
  }

  content(triple: Triple): Conflict | undefined {
    return find(this.contents, triple);
  }

  place(triple: Triple): Conflict | undefined {
    return find(this.places, triple);
  }

  /** Whether something inside the node is held, so that it cannot be copied from one side. */
  isInside({ sides }: Triple): boolean {
    return SIDES.some((side) => this.ancestors[side].has(sides[side]));
  }

  /** A node's fate, given that a held deletion is contested too. */
  fate(triple: Triple): Fate {
    const fate = this.merge.fate(triple);
    return fate === "gone" && this.place(triple) ? "contested" : fate;
  }

  /** Why a node whose fate is "contested" is in conflict. */
  deletionConflict(triple: Triple): Conflict {
    const keeper = holderOf(triple);
    const deed = this.merge.isReparented(keeper, triple.base) ? "moved" : "changed";
    const reason = `${SIDE_NAMES[otherSide(keeper)]} deleted it, and ${SIDE_NAMES[keeper]} ${deed} it`;
    return (this.merge.fate(triple) === "gone" && this.place(triple)) || this.merge.conflict(triple, reason);
  }
}

function find(held: BySide, { sides }: Triple): Conflict | undefined {
  return held[OURS].get(sides[OURS]) ?? held[THEIRS].get(sides[THEIRS]);
}
