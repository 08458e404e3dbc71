// The matcher guesses, and a merge must not act on a guess. Wherever one side's edit, move or deletion of a node would
// be applied to what the other side made of that node, this asks whether the pairing could reasonably be read in
// another way. If it could, the change is held back as a conflict.
import { hashesOf } from "../../match/hashes.js";
import { isIdKey } from "../../match/keys.js";
import { familyOf } from "../../match/lists.js";
import { featuresOf } from "../../match/similarity.js";
import { MIN_DISTINCTIVE_WORDS } from "../../match/thresholds.js";
import { cached } from "../../util/collections.js";
import { sameAttributes, sameContent } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import type { HeldChanges } from "../2-pair/held-changes.js";
import { otherSide, SIDE_NAMES, SIDES, type Side, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import type { Conflict } from "../draft.js";
import { Pairings } from "./pairings.js";
import type { Recognition } from "./recognition.js";

type Deed = "deleted" | "changed" | "moved";
type Doubt = Exclude<Recognition, "certain"> | "relocated";

/** What a side did, as far as can be told. */
const DOUBTS: Readonly<Record<Doubt, string>> = {
  "new key": "changed its key, which may make it another record",
  replaced: "may have replaced it with another",
  rewritten: "may have replaced it with another",
  "by place": "added, removed or moved look-alikes of it, so that it cannot be told from them",
  relocated: "may have moved it, or deleted it and added one like it",
};

const WEIGHED_KINDS: readonly number[] = [Kind.Start, Kind.Comment, Kind.CData, Kind.Instruction];

export function holdDoubtfulChanges(merge: ThreeWay, held: HeldChanges): void {
  const { base, trees } = merge;
  const judges = SIDES.map((side) => new Judge(merge, held, side));
  const parents = [DOCUMENT];
  for (let parent = parents.pop(); parent !== undefined; parent = parents.pop()) {
    for (const node of base.children(parent).filter((child) => WEIGHED_KINDS.includes(base.kinds[child]))) {
      const triple = merge.ofBase(node);
      const isRoot = parent === DOCUMENT && base.isElement(node);
      if (!isRoot) for (const judge of judges) judge.weigh(triple);
      // Where one side left a whole subtree alone, no reading of the other side's changes in it alters the result.
      const isLeftAlone = (side: Side): boolean =>
        triple.sides[side] !== NONE && base.sameBytes(node, trees[side], triple.sides[side]);
      if (base.isElement(node) && !SIDES.some(isLeftAlone)) parents.push(node);
    }
  }
}

/** Weighs one side's pairings against what the other side did. */
class Judge {
  private readonly other: Side;
  private readonly byParent = new Map<number, Pairings>();
  private repeatedHashes: ReadonlySet<number> | undefined;

  constructor(
    private readonly merge: ThreeWay,
    private readonly held: HeldChanges,
    private readonly side: Side,
  ) {
    this.other = otherSide(side);
  }

  weigh(triple: Triple): void {
    const deed = this.deedOfOtherSide(triple);
    if (deed === undefined) this.weighAdditionBefore(triple);
    else if (triple.sides[this.side] === NONE) this.weighDeletion(triple, deed);
    else if (deed === "deleted") this.weighKeptAgainstDeletion(triple);
    else this.weighKept(triple, deed);
  }

  private deedOfOtherSide({ base, sides }: Triple): Deed | undefined {
    if (sides[this.other] === NONE) return "deleted";
    if (this.merge.isEdited(this.other, base)) return "changed";
    const { merge, other } = this;
    if (!merge.moved[other].has(base)) return undefined;
    const meansNothing =
      !merge.isReparented(other, base) && merge.rules.unordered.has(merge.base, merge.base.parents[base]);
    return meansNothing ? undefined : "moved";
  }

  private weighKept(triple: Triple, deed: Deed): void {
    const { merge, side, other } = this;
    const { base: node, sides } = triple;
    const doubt = this.doubtAbout(node);
    if (doubt === undefined) return;
    // Changes inside a node that was rewritten meet the rewrite anyway. It is the tag that could reach a stranger.
    if (doubt === "rewritten" && sameAttributes(merge.base, node, merge.trees[other], sides[other])) return;
    const areEqual = sameContent(merge.trees[side], sides[side], merge.trees[other], sides[other]);
    if (deed === "changed") {
      if (!areEqual) this.held.hold({ triple, aspect: "content" }, this.conflict(triple, doubt, deed));
      return;
    }
    // If the other side only reordered or wrapped the node, an edit and a look-alike in its place differ little.
    const isHarmless =
      doubt === "relocated" ||
      (doubt !== "by place" && !merge.isRelocated(other, node) && this.pairingsOf(node).isBroadlyAlike(node));
    if (!isHarmless) this.held.holdPlace(triple, this.conflict(triple, doubt, deed));
  }

  private weighKeptAgainstDeletion(triple: Triple): void {
    const { merge, side } = this;
    const node = triple.base;
    if (merge.isReparented(side, node) || merge.partner(this.other, merge.base.parents[node]) === NONE) return;
    const pairings = this.pairingsOf(node);
    if (!merge.isEdited(side, node) && pairings.recognise(node) === "by place" && !pairings.isOnlyDuplicated(node))
      this.held.holdPlace(triple, this.conflict(triple, "by place", "deleted"));
  }

  /** The node seems deleted. If it was edited instead, the other side's deletion or move of it would be lost. */
  private weighDeletion(triple: Triple, deed: Deed): void {
    const { merge, side } = this;
    const node = triple.base;
    if (deed === "changed" || merge.partner(side, merge.base.parents[node]) === NONE) return;
    const pairings = this.pairingsOf(node);
    const successor = merge.base.isElement(node) ? pairings.possibleSuccessor(node) : undefined;
    if (successor !== undefined) {
      const added = merge.ofSide(side, successor);
      const reason = `${SIDE_NAMES[side]} may have made it out of a node that ${SIDE_NAMES[this.other]} ${deed}`;
      this.held.holdPlace(added, merge.conflict(added, reason));
    } else if (deed === "moved" && pairings.hasCopies(node) && !pairings.isFixedByPlace(node))
      this.held.holdPlace(triple, this.conflict(triple, "by place", deed));
  }

  /** What the other side put between two equal nodes has no certain place if this side changed their number. */
  private weighAdditionBefore({ base: node, sides }: Triple): void {
    const { merge, other } = this;
    const [tree, hashes] = [merge.trees[other], hashesOf(merge.base)];
    const added = tree.previousSibling(sides[other]);
    if (added === NONE || tree.isText(added) || merge.matchings[other].backward[added] !== NONE) return;
    const previous = merge.base.previousSibling(node);
    if (previous === NONE || hashes.of(previous) !== hashes.of(node) || merge.isRelocated(this.side, node)) return;
    if (merge.partner(this.side, merge.base.parents[node]) === NONE) return;
    if (hashesOf(tree).of(added) === hashes.of(node) || this.pairingsOf(node).isFixedByPlace(node)) return;
    const addition = merge.ofSide(other, added);
    const reason = `${SIDE_NAMES[other]} added it between look-alikes, and ${SIDE_NAMES[this.side]} added or removed one of them`;
    this.held.holdPlace(addition, merge.conflict(addition, reason));
  }

  private doubtAbout(node: number): Doubt | undefined {
    if (this.merge.isRelocated(this.side, node)) return this.isEvidentMove(node) ? undefined : "relocated";
    const recognition = this.pairingsOf(node).recognise(node);
    return recognition === "certain" ? undefined : recognition;
  }

  /** Under another parent, an equal node is the same one only if the document has no other like it. */
  private isEvidentMove(x: number): boolean {
    const matching = this.merge.matchings[this.side];
    const { a, b, aHashes } = matching;
    const y = matching.forward[x];
    const key = matching.keyOf(a, x);
    if (isIdKey(key) && !matching.hasNewKey(x, y)) return true;
    this.repeatedHashes ??= repeatedHashesIn(a);
    if (this.repeatedHashes.has(aHashes.of(x))) return false;
    if (new Set(featuresOf(a, x)).size >= MIN_DISTINCTIVE_WORDS) return true;
    // A small node may as well have been edited where it was, while another came to have its old value.
    const source = matching.forward[a.parents[x]];
    const isSuccessor = (sibling: number): boolean =>
      matching.backward[sibling] === NONE && familyOf(b, sibling) === familyOf(a, x) && !matching.hasNewKey(x, sibling);
    if (source !== NONE && b.children(source).some(isSuccessor)) return false;
    // A lone field, such as a flag, is more likely taken from one record and given to another than moved.
    return key !== undefined || hasNamesake(a, x) || hasNamesake(b, y);
  }

  private pairingsOf(node: number): Pairings {
    const { merge, side } = this;
    const parent = merge.keptAncestor(side, node);
    const isReordered = (x: number): boolean => merge.moved[side].has(x) && !merge.isReparented(side, x);
    return cached(this.byParent, parent, () => new Pairings(merge.matchings[side], parent, isReordered));
  }

  private conflict(triple: Triple, doubt: Doubt, deed: Deed): Conflict {
    const reason = `${SIDE_NAMES[this.other]} ${deed} it, and ${SIDE_NAMES[this.side]} ${DOUBTS[doubt]}`;
    return this.merge.conflict(triple, reason);
  }
}

function hasNamesake(tree: Tree, node: number): boolean {
  const family = familyOf(tree, node);
  return tree.children(tree.parents[node]).some((sibling) => sibling !== node && familyOf(tree, sibling) === family);
}

function repeatedHashesIn(tree: Tree): Set<number> {
  const [seen, repeated] = [new Set<number>(), new Set<number>()];
  for (let node = 1; node < tree.count; node++) {
    if (!WEIGHED_KINDS.includes(tree.kinds[node])) continue;
    const hash = hashesOf(tree).of(node);
    (seen.has(hash) ? repeated : seen).add(hash);
  }
  return repeated;
}
