// Writes the merged document, node by node, out of the three sources' own text.
import { sameRange } from "../../util/bytes.js";
import { sameContent } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import type { HeldChanges } from "../2-pair/held-changes.js";
import { holderOf, isOnBothSides, OURS, SIDE_NAMES, SIDES, type Side, THEIRS, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import { arrangeChildren } from "../4-arrange/arrange.js";
import { Companions } from "../4-arrange/companions.js";
import { type Child, type ConflictingChildren, isConflicting } from "../4-arrange/placements.js";
import {
  type Block,
  type Conflict,
  conflictsOf,
  type Draft,
  isBlock,
  textOf,
  withBlocksOnWholeLines,
} from "../draft.js";
import { type Reindent, reindented, reindenter } from "./indentation.js";
import { combineLeaf } from "./leaves.js";
import { closingSpace, combineTags, pickPart } from "./tags.js";
import { combineText, holdsText, type NodeWriter } from "./text.js";

/** Up to this length, a conflict in the start tag of an element on one line takes in the whole element. */
const MAX_SHORT_ELEMENT = 400;
/** How many levels of elements are merged on the call stack at once. */
const LAYER_DEPTH = 100;

function sameSource(a: Tree, x: number, b: Tree, y: number): boolean {
  return sameRange(a.bytes, a.start(x), a.end(x), b.bytes, b.start(y), b.end(y));
}

export class Combiner implements NodeWriter {
  /** How often each moved node of the base was written, as each side's resolution would have it. */
  readonly timesWritten = [new Map<number, number>(), new Map<number, number>()];
  /** The conflict that a moved node was written in, if any. */
  readonly enclosingConflicts = new Map<number, Conflict>();
  readonly companions: Companions;
  /** Set while one side of a conflict is written. */
  private only: Side | undefined;
  private openConflict: Conflict | undefined;
  private depth = 0;
  private openElements = new Set<number>();
  private readonly deferred: [Triple, only: Side | undefined, openElements: Set<number>][] = [];
  private readonly mergedBelow = new Map<string, Draft>();

  constructor(
    readonly merge: ThreeWay,
    readonly held: HeldChanges,
  ) {
    this.companions = new Companions(merge, held);
  }

  document(): Draft {
    return this.layer(() => this.children(this.merge.ofBase(DOCUMENT)));
  }

  /** A node without its lead. */
  node(triple: Triple, reindent?: Reindent): Draft {
    const { merge, held } = this;
    const { base, sides } = triple;
    this.count(base);
    const side = holderOf(triple);
    if (base !== NONE && !isOnBothSides(triple)) return [this.verbatim(side, sides[side])];
    const conflict = isOnBothSides(triple) && held.content(triple);
    if (conflict) return [this.unmerged(triple, conflict)];
    const copy = merge.isEntangled(triple) || held.isInside(triple) ? undefined : this.copy(triple, reindent);
    if (copy !== undefined) return [copy];
    if (!merge.trees[side].isElement(sides[side])) return combineLeaf(merge, triple);
    // Moves that form a cycle lead back into the element. It has been counted twice, so they will be held back.
    if (this.openElements.has(base)) return [];
    if (this.depth === LAYER_DEPTH) {
      const merged = this.mergedBelow.get(String([base, sides, this.only]));
      if (!merged) this.deferred.push([triple, this.only, new Set(this.openElements)]);
      return merged ?? [];
    }
    this.depth++;
    const draft = this.element(triple);
    this.depth--;
    return draft;
  }

  /** Each side's choice is what `write` gives for it, with any conflict inside settled that side's way. */
  block(base: string, conflict: Conflict, write: (side: Side) => Draft): Block {
    const [outer, outerConflict] = [this.only, this.openConflict];
    const conflicts = [conflict];
    const [ours, theirs] = SIDES.map((side) => {
      if ((outer ?? side) !== side) return "";
      [this.only, this.openConflict] = [side, outerConflict ?? conflict];
      const draft = write(side);
      [this.only, this.openConflict] = [outer, outerConflict];
      conflicts.push(...conflictsOf(draft));
      return textOf(draft, SIDE_NAMES[side]);
    });
    return { ours, theirs, base, conflicts };
  }

  /** If `write` meets elements too deep for the stack, they are merged first, and it runs again. */
  private layer(write: () => Draft): Draft {
    const { only, openElements } = this;
    const timesWritten = this.timesWritten.map((counts) => new Map(counts));
    const draft = write();
    const deferred = this.deferred.splice(0);
    if (deferred.length === 0) return draft;
    this.timesWritten.splice(0, SIDES.length, ...timesWritten);
    for (const [triple, side, around] of deferred) {
      [this.only, this.openElements] = [side, around];
      this.mergedBelow.set(
        String([triple.base, triple.sides, side]),
        this.layer(() => this.element(triple)),
      );
    }
    [this.only, this.openElements] = [only, openElements];
    return write();
  }

  private count(baseNode: number, sides: readonly Side[] = this.only === undefined ? SIDES : [this.only]): void {
    if (!this.merge.moved.some((nodes) => nodes.has(baseNode))) return;
    if (this.openConflict) this.enclosingConflicts.set(baseNode, this.openConflict);
    for (const side of sides) this.timesWritten[side].set(baseNode, (this.timesWritten[side].get(baseNode) ?? 0) + 1);
  }

  /** One side's source of a node, if the other side adds nothing to it. */
  private copy(triple: Triple, reindent: Reindent | undefined): string | undefined {
    const { base: old, trees } = this.merge;
    const { base, sides } = triple;
    if (!isOnBothSides(triple)) {
      const side = holderOf(triple);
      return reindent ? reindented(trees[side], sides[side], reindent) : trees[side].source(sides[side]);
    }
    const [ours, theirs] = trees;
    if (base !== NONE && sameSource(old, base, ours, sides[OURS])) return theirs.source(sides[THEIRS]);
    const isSettled =
      base === NONE
        ? sameContent(ours, sides[OURS], theirs, sides[THEIRS])
        : sameSource(old, base, theirs, sides[THEIRS]);
    return isSettled || sameSource(ours, sides[OURS], theirs, sides[THEIRS]) ? ours.source(sides[OURS]) : undefined;
  }

  /** One side's own text of a node, for a conflict. */
  private verbatim(side: Side, node: number): string {
    const { b: tree, backward } = this.merge.matchings[side];
    if (this.merge.entangled[side].has(node)) {
      for (let event = node + 1; event < tree.ends[node]; event++) this.count(backward[event], [side]);
    }
    return tree.source(node);
  }

  private unmerged({ base, sides }: Triple, conflict: Conflict): Block {
    const old = base === NONE ? "" : this.merge.base.source(base);
    return this.block(old, conflict, (side) => [this.verbatim(side, sides[side])]);
  }

  private element(triple: Triple): Draft {
    const isText = holdsText(this.merge, triple);
    if (triple.base !== NONE) this.openElements.add(triple.base);
    const content = isText ? combineText(this, triple) : this.children(triple);
    this.openElements.delete(triple.base);
    const isEmpty = content.every((part) => part === "");
    const { startTag, endTag } = combineTags(this.merge, this.held, triple, isEmpty);
    const draft = [...startTag, ...content, ...endTag];
    if (!draft.some(isBlock)) return [draft.join("")];
    if (isText || (startTag.some(isBlock) && textOf(draft, "ours").length <= MAX_SHORT_ELEMENT))
      return withBlocksOnWholeLines(draft);
    return [...withBlocksOnWholeLines(startTag), ...content, ...withBlocksOnWholeLines(endTag)];
  }

  private children(parent: Triple): Draft {
    const { merge } = this;
    const children = arrangeChildren(this, parent);
    if (parent.base === DOCUMENT)
      children.sort((one, other) => Number(this.isDeclaration(other)) - Number(this.isDeclaration(one)));
    const reindents = SIDES.map((side) => reindenter(merge, parent, side));
    const write = (triple: Triple): Draft => {
      const reindent = triple.base === NONE && !isOnBothSides(triple) ? reindents[holderOf(triple)] : undefined;
      const lead = this.leadOf(triple);
      const companions = this.companions
        .before(triple.base)
        .flatMap((companion) => [lead.replace(/^\s*(\r?\n)/, "$1"), ...this.node(companion)]);
      return [...companions, reindent?.(lead) ?? lead, ...this.node(triple, reindent)];
    };
    const draft = children
      .flatMap((child) => (isConflicting(child) ? [this.choice(child, write)] : write(child)))
      .filter((part) => !isBlock(part) || part.ours + part.theirs !== "");
    // A side that has emptied the element has no say in how its end tag is indented.
    const filled = SIDES.filter((side) => {
      const [tree, node] = [merge.trees[side], parent.sides[side]];
      return node !== NONE && tree.contentStart(node) !== tree.ends[node];
    });
    const hasOneVoice = draft.length > 0 && filled.length === 1 && parent.base !== DOCUMENT;
    const [voice] = filled;
    draft.push(
      hasOneVoice ? closingSpace(merge.trees[voice], parent.sides[voice]) : pickPart(merge, parent, closingSpace),
    );
    return draft;
  }

  private choice(
    { sides, conflict, replaced, mayBothStay }: ConflictingChildren,
    write: (triple: Triple) => Draft,
  ): Block {
    const { base } = this.merge;
    const olds = [...new Set([...sides.flat().map((triple) => triple.base), ...(replaced ?? [])])]
      .filter((node) => node !== NONE)
      .sort((one, other) => one - other);
    const old = olds.map((node) => base.lead(node) + base.source(node)).join("");
    const block = this.block(old, conflict, (side) => sides[side].flatMap(write));
    return mayBothStay ? { ...block, keepsCommonLines: true } : block;
  }

  private isDeclaration(child: Child): boolean {
    const triples = isConflicting(child) ? child.sides.flat() : [child];
    return triples.some(({ sides }) =>
      SIDES.some((side) => this.merge.trees[side].kinds[sides[side]] === Kind.Declaration),
    );
  }

  /** A node that changed its parent is indented as it is where it now stands. */
  private leadOf(triple: Triple): string {
    const { merge } = this;
    const mover = triple.base === NONE ? undefined : SIDES.find((side) => merge.isReparented(side, triple.base));
    if (mover === undefined) return pickPart(merge, triple, (tree, node) => tree.lead(node));
    const isPlacedByEach = SIDES.every((side) => merge.isReparented(side, triple.base)) || this.held.place(triple);
    const side = isPlacedByEach ? (this.only ?? mover) : mover;
    return merge.trees[side].lead(triple.sides[side]);
  }
}
