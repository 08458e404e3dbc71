// Combines two changes to a comment, CDATA section, processing instruction or declaration.
import { compareValues } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { NONE } from "../../xml/tree.js";
import { OURS, SIDES, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import { type Draft, isBlock, withBlocksOnWholeLines } from "../draft.js";
import { combineWords, rawText, sameWordsReason, splitText, toUnits } from "./words.js";

const ENCODING = /encoding\s*=\s*["']([^"']*)/;

export function combineLeaf(merge: ThreeWay, triple: Triple): Draft {
  const { base, sides } = triple;
  const kind = merge.trees[OURS].kinds[sides[OURS]];
  const grain = kind === Kind.CData ? "lines" : "words";
  const conflicts = [merge.conflict(triple, sameWordsReason(grain))];
  const [ours, theirs] = SIDES.map((side) => merge.trees[side].source(sides[side]));
  if (base === NONE) return [{ ours, theirs, base: "", conflicts }];
  const old = merge.base.source(base);
  const saysTheSame = SIDES.every((side) => compareValues(merge.base, base, merge.trees[side], sides[side]) === "same");
  if (kind === Kind.Declaration && saysTheSame) {
    const changesEncoding = (text: string): boolean => ENCODING.exec(text)?.[1] !== ENCODING.exec(old)?.[1];
    return [changesEncoding(ours) || !changesEncoding(theirs) ? ours : theirs];
  }
  const opening = merge.base.slice(merge.base.start(base), merge.base.valueStart(base));
  const closing = merge.base.slice(merge.base.valueEnd(base), merge.base.end(base));
  const versions = [old, ours, theirs].map((source) =>
    toUnits(splitText(source.slice(opening.length, source.length - closing.length), grain), grain),
  );
  const draft = combineWords(versions, grain, {
    write: ({ raw }) => [raw],
    mayDrop: () => true,
    block: (olds, our, their) => ({ base: rawText(olds), ours: rawText(our), theirs: rawText(their), conflicts }),
  });
  return draft.some(isBlock) ? withBlocksOnWholeLines([opening, ...draft, closing]) : [opening, ...draft, closing];
}
