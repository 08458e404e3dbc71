import { splitLines } from "../diff/lines.js";
import { diff3 } from "./diff3.js";
import { clashOfTexts, type Piece } from "./pieces.js";

export function mergeLines(baseText: string, ourText: string, theirText: string): Piece[] {
  const [base, ours, theirs] = [baseText, ourText, theirText].map(splitLines);
  return diff3(base, ours, theirs).flatMap((chunk): Piece[] => {
    const [old, our, their] = [base.slice(...chunk.base), ours.slice(...chunk.ours), theirs.slice(...chunk.theirs)].map(
      (lines) => lines.join(""),
    );
    if (chunk.changedBy !== "both" || our === their) return [chunk.changedBy === "theirs" ? their : our];
    return clashOfTexts(old, our, their, [
      { xpath: "/", reason: `both sides changed the lines at line ${chunk.ours[0] + 1}` },
    ]);
  });
}
