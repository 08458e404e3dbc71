// The three trees of a merge, and what each side did to each node of the base.
import { Locator } from "../diff/locator.js";
import type { Rules } from "../formats/rules.js";
import { matchTrees } from "../match/match.js";
import type { Matching } from "../match/matching.js";
import { sameAttributes, sameContent, sameName } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import type { Conflict } from "./pieces.js";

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

/** "contested" is a node that one side deleted and the other changed or moved. */
export type Fate = "kept" | "gone" | "contested";

export class ThreeWay {
  readonly matchings: readonly Matching[];
  /** Nodes of the base that each side gave another parent or another place among their siblings. Text is not followed. */
  readonly moved: readonly Set<number>[];
  /** The elements, of the base and of each side, that cannot be copied whole because a node moves in or out below. */
  readonly entangledBase = new Set<number>();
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

  reparentedNodes(): number[] {
    return [...new Set(SIDES.flatMap((side) => [...this.moved[side]].filter((node) => this.isReparented(side, node))))];
  }

  isEntangled({ base, sides }: Triple): boolean {
    return this.entangledBase.has(base) || SIDES.some((side) => this.entangled[side].has(sides[side]));
  }

  fate({ base, sides }: Triple): Fate {
    if (base === NONE || !sides.includes(NONE)) return "kept";
    const keeper = sides[OURS] === NONE ? THEIRS : OURS;
    if (sides[keeper] === NONE) return "gone";
    const wasMoved = this.isReparented(keeper, base) && !this.isOnlyRewrapped(keeper, base);
    return wasMoved || this.isEdited(keeper, base) ? "contested" : "gone";
  }

  conflict({ sides }: Triple, reason: string): Conflict {
    const side = sides[OURS] === NONE ? THEIRS : OURS;
    return { xpath: this.locators[side].xpath(sides[side]), reason };
  }

  /** Whether the node only gained or lost wrappers: its nearest ancestor that both trees have is the same. */
  private isOnlyRewrapped(side: Side, baseNode: number): boolean {
    const { forward, backward, b: tree } = this.matchings[side];
    const before = this.base.path(this.base.parents[baseNode]).findLast((node) => forward[node] !== NONE);
    const after = tree.path(tree.parents[forward[baseNode]]).findLast((node) => backward[node] !== NONE);
    return (before ?? DOCUMENT) === backward[after ?? DOCUMENT];
  }

  /** Whether the keeper changed what the other side deleted. What that side moved out first does not count. */
  private isEdited(keeper: Side, baseNode: number): boolean {
    const { base } = this;
    const { forward, backward, b: tree } = this.matchings[keeper];
    const node = forward[baseNode];
    if (!this.entangledBase.has(baseNode)) return !sameContent(base, baseNode, tree, node);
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
      olds.some((old, at) => forward[old] !== news[at] || this.isEdited(keeper, old))
    );
  }
}

export function markAncestors(tree: Tree, node: number, marked: Set<number>): void {
  for (
    let parent = node === NONE ? NONE : tree.parents[node];
    parent !== NONE && !marked.has(parent);
    parent = tree.parents[parent]
  )
    marked.add(parent);
}
