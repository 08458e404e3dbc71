import type { Rules } from "../formats/rules.js";
import { treeOf } from "../xml/document.js";
import { lineEndOf, withLineEnds } from "../xml/encode.js";
import { DOCUMENT, NONE } from "../xml/tree.js";
import { faultIn, malformation } from "./check.js";
import { TreeMerger } from "./merge-tree.js";
import { type Conflict, clashOfTexts, conflictsOf, isClash, type Piece, pick, textOf } from "./pieces.js";
import { followPrefixRenames, usesInValues } from "./prefixes.js";
import { markAncestors, SIDES, ThreeWay, type Triple } from "./three-way.js";

/** Merges three well-formed texts without BOMs. The base may be empty. */
export function mergeXml(base: string, ours: string, theirs: string, rules: Rules): Piece[] {
  const texts = withAgreedLineEnds([base, ours, theirs]);
  const { trees, retired } = followPrefixRenames(texts.map((text) => treeOf(Buffer.from(text), "")));
  const merge = new ThreeWay(trees[0], trees.slice(1), rules);
  const pieces = mergeTrees(merge);
  const giveUp = (conflicts: readonly Conflict[]): Piece[] => clashOfTexts(texts[0], texts[1], texts[2], conflicts);
  if (!Array.isArray(pieces)) return giveUp([pieces]);
  const conflicts = conflictsOf(pieces);
  const merged = textOf(pieces, "ours");
  if (conflicts.length > 0)
    return malformation(merged) || malformation(textOf(pieces, "theirs")) ? giveUp(conflicts) : pieces;
  const stale = retired.find(
    (prefix) => usesInValues(merged, prefix) > Math.min(usesInValues(ours, prefix), usesInValues(theirs, prefix)),
  );
  const reason =
    stale === undefined
      ? faultIn(merged, merge.trees, rules)
      : `one side renamed the prefix ${stale}, and the other uses it in a value`;
  return reason === undefined ? pieces : giveUp([{ xpath: "/", reason }]);
}

/** If a side converted every line end, so are the other two versions. */
function withAgreedLineEnds(texts: readonly string[]): readonly string[] {
  const [base, ours, theirs] = texts.map(lineEndOf);
  const wanted = pick(base, ours ?? base, theirs ?? base);
  const isConverted = (side: number): boolean =>
    lineEndOf(texts[side]) === wanted && withLineEnds(texts[side], wanted) === texts[side];
  const isUniformBase = withLineEnds(texts[0], wanted) === texts[0];
  const converts =
    texts[0] === "" ? isConverted(1) && ours !== theirs : !isUniformBase && (isConverted(1) || isConverted(2));
  return converts ? texts.map((text) => withLineEnds(text, wanted)) : texts;
}

const MAX_ROUNDS = 4;

/**
 * Merges, and then makes sure that each moved node is there exactly once, whichever side is taken. Where it is not, as
 * with moves that form a cycle, the smallest element around the trouble becomes one conflict, and the merge runs again.
 * A conflict alone comes back if that element is the whole document.
 */
function mergeTrees(merge: ThreeWay): Piece[] | Conflict {
  const givenUp = new Map<number, Conflict>();
  for (let round = 1; ; round++) {
    const merger = new TreeMerger(merge, givenUp);
    const pieces = merger.document();
    const misplaced = merge
      .reparentedNodes()
      .map((node) => merge.ofBase(node))
      .filter(({ base, sides }) => !sides.includes(NONE) && SIDES.some((side) => merger.written[side].get(base) !== 1));
    const cause = pieces.some(isClash) ? conflictsOf(pieces).map(({ reason }) => reason)[0] : undefined;
    const troubles = [
      ...misplaced.map(
        (node) => [enclosing(merge, node), merge.conflict(node, moveTrouble(merge, node, cause))] as const,
      ),
      ...merger.keyClashes.map(
        (parent) =>
          [
            parent.base === NONE ? DOCUMENT : parent.base,
            merge.conflict(parent, "the sides give one key to two of its children"),
          ] as const,
      ),
    ];
    if (troubles.length === 0) return pieces;
    for (const [node, conflict] of troubles) {
      if (node === DOCUMENT || round === MAX_ROUNDS) return conflict;
      if (!givenUp.has(node)) givenUp.set(node, conflict);
      markAncestors(merge.base, node, merge.entangledBase);
    }
  }
}

function moveTrouble(merge: ThreeWay, { base, sides }: Triple, cause: string | undefined): string {
  if (SIDES.every((side) => merge.isReparented(side, base))) return "the sides moved it to different places";
  const mover = merge.isReparented(0, base) ? 0 : 1;
  const destinations = merge.trees[mover]
    .path(sides[mover])
    .slice(0, -1)
    .map((node) => merge.ofSide(mover, node));
  const formsCycle = destinations.some(
    ({ sides: nodes }) =>
      nodes[1 - mover] !== NONE && merge.trees[1 - mover].contains(sides[1 - mover], nodes[1 - mover]),
  );
  return formsCycle
    ? "the two sides' moves form a cycle"
    : `it was moved to or from a place that is in conflict${cause ? `: ${cause}` : ""}`;
}

/** The nearest node of the base that holds a node in all three trees, and that itself stayed where it was. */
function enclosing(merge: ThreeWay, { base, sides }: Triple): number {
  const holds = (ancestor: number): boolean =>
    SIDES.every((side) => {
      const partner = merge.partner(side, ancestor);
      return (
        partner !== NONE && !merge.isReparented(side, ancestor) && merge.trees[side].contains(partner, sides[side])
      );
    });
  return merge.base.path(merge.base.parents[base]).findLast(holds) ?? DOCUMENT;
}
