// The three trees of a merge, and what each side did to each node of the base.
import { Locator } from "../../diff/locator.js";
import type { Rules } from "../../formats/rules.js";
import { matchTrees } from "../../match/match.js";
import type { Matching } from "../../match/matching.js";
import { sameAttributes, sameContent, sameName } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import { isWrappedReference } from "../1-prepare/entities.js";
import type { Conflict } from "../draft.js";
import { holderOf, OURS, otherSide, SIDES, type Side, THEIRS, type Triple } from "./sides.js";

/** "contested" is a node that one side deleted and the other changed or moved. */
export type Fate = "kept" | "gone" | "contested";

export class ThreeWay {
  readonly matchings: readonly Matching[];
  /** Nodes of the base that each side gave another parent or another place among their siblings. Text is not followed. */
  readonly moved: readonly Set<number>[];
  /** The elements, of the base and of each side, that cannot be copied whole because a node moves in or out below. */
  private readonly entangledBase = new Set<number>();
  readonly entangled: readonly Set<number>[] = [new Set(), new Set()];
  private readonly locators: readonly Locator[];

  constructor(
    readonly base: Tree,
    readonly trees: readonly Tree[],
    readonly rules: Rules,
  ) {
    this.matchings = trees.map((tree) => matchTrees(base, tree, rules));
    this.locators = trees.map((tree) => new Locator(tree, rules));
    this.moved = this.matchings.map((matching) => {
      const nodes = [...matching.movedNodes()].map((node) => matching.backward[node]);
      return new Set(nodes.filter((node) => base.kinds[node] !== Kind.Text && base.kinds[node] !== Kind.Attribute));
    });
    for (const node of this.reparentedNodes()) {
      markAncestors(base, node, this.entangledBase);
      for (const side of SIDES) markAncestors(trees[side], this.partner(side, node), this.entangled[side]);
    }
  }

  partner(side: Side, baseNode: number): number {
    return this.matchings[side].forward[baseNode];
  }

  ofBase(base: number): Triple {
    return { base, sides: [this.partner(OURS, base), this.partner(THEIRS, base)] };
  }

  ofSide(side: Side, node: number): Triple {
    const base = this.matchings[side].backward[node];
    return base !== NONE ? this.ofBase(base) : { base, sides: side === OURS ? [node, NONE] : [NONE, node] };
  }

  isReparented(side: Side, baseNode: number): boolean {
    const node = this.partner(side, baseNode);
    return node > DOCUMENT && this.trees[side].parents[node] !== this.partner(side, this.base.parents[baseNode]);
  }

  /** Whether the node went to another part of the document, and did not only gain or lose wrappers. */
  isRelocated(side: Side, baseNode: number): boolean {
    if (!this.isReparented(side, baseNode)) return false;
    const { forward, backward, b: tree } = this.matchings[side];
    const after = tree.path(tree.parents[forward[baseNode]]).findLast((node) => backward[node] !== NONE);
    return this.keptAncestor(side, baseNode) !== backward[after ?? DOCUMENT];
  }

  /** The nearest node of the base around this one that a side still has. */
  keptAncestor(side: Side, baseNode: number): number {
    let ancestor = this.base.parents[baseNode];
    while (this.partner(side, ancestor) === NONE) ancestor = this.base.parents[ancestor];
    return ancestor;
  }

  reparentedNodes(): number[] {
    return [...new Set(SIDES.flatMap((side) => [...this.moved[side]].filter((node) => this.isReparented(side, node))))];
  }

  isEntangled({ base, sides }: Triple): boolean {
    return this.entangledBase.has(base) || SIDES.some((side) => this.entangled[side].has(sides[side]));
  }

  fate(triple: Triple): Fate {
    const { base, sides } = triple;
    if (base === NONE || !sides.includes(NONE)) return "kept";
    const keeper = holderOf(triple);
    if (sides[keeper] === NONE) return "gone";
    return this.isRelocated(keeper, base) || this.isEditedBesideMoves(keeper, base) ? "contested" : "gone";
  }

  /** Whether a side that has the node changed what it says. A new running number is no such change. */
  isEdited(side: Side, baseNode: number): boolean {
    const { base } = this;
    const matching = this.matchings[side];
    const [tree, node] = [matching.b, matching.forward[baseNode]];
    const numbers = [matching.runningNumberOf(base, baseNode), matching.runningNumberOf(tree, node)];
    if (numbers.includes(NONE)) return !sameContent(base, baseNode, tree, node);
    const [olds, news] = [partsOf(base, baseNode, numbers[0]), partsOf(tree, node, numbers[1])];
    return olds.length !== news.length || olds.some((old, at) => !sameContent(base, old, tree, news[at]));
  }

  conflict(triple: Triple, reason: string): Conflict {
    const side = holderOf(triple);
    const [tree, node] = [this.trees[side], triple.sides[side]];
    return { xpath: this.locators[side].xpath(isWrappedReference(tree, node) ? tree.parents[node] : node), reason };
  }

  /** Whether the keeper changed what the other side deleted. What that side moved out first does not count. */
  private isEditedBesideMoves(keeper: Side, baseNode: number): boolean {
    if (!this.entangledBase.has(baseNode)) return this.isEdited(keeper, baseNode);
    const { base } = this;
    const { forward, backward, b: tree } = this.matchings[keeper];
    const node = forward[baseNode];
    const isDeleted = (old: number): boolean =>
      old === NONE || base.kinds[old] === Kind.Text || this.partner(otherSide(keeper), old) === NONE;
    const olds = base.children(baseNode).filter(isDeleted);
    const news = tree
      .children(node)
      .filter((child) => isDeleted(backward[child]) || base.parents[backward[child]] !== baseNode);
    const isSameTag = sameName(base, baseNode, tree, node) && sameAttributes(base, baseNode, tree, node);
    return (
      !isSameTag ||
      olds.length !== news.length ||
      olds.some((old, at) => forward[old] !== news[at] || this.isEditedBesideMoves(keeper, old))
    );
  }
}

function partsOf(tree: Tree, element: number, without: number): number[] {
  return [...tree.attributes(element), ...tree.children(element)].filter((part) => part !== without);
}

export function markAncestors(tree: Tree, node: number, marked: Set<number>): void {
  if (node === NONE) return;
  for (let parent = tree.parents[node]; parent !== NONE && !marked.has(parent); parent = tree.parents[parent])
    marked.add(parent);
}
