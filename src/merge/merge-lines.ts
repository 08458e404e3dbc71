import { splitLines } from "../diff/lines.js";
import { diff3 } from "./diff3.js";
import type { Draft } from "./draft.js";

/** The merge that git would make, for what is not XML. */
export function mergeLines(baseText: string, ourText: string, theirText: string): Draft {
  const lines = [baseText, ourText, theirText].map(splitLines);
  return diff3(lines[0], lines[1], lines[2]).map((chunk) => {
    const [base, ours, theirs] = [chunk.base, chunk.ours, chunk.theirs].map((range, at) =>
      lines[at].slice(...range).join(""),
    );
    if (chunk.changedBy !== "both" || ours === theirs) return chunk.changedBy === "theirs" ? theirs : ours;
    const reason = `both sides changed the lines at line ${chunk.ours[0] + 1}`;
    return { base, ours, theirs, conflicts: [{ xpath: "/", reason }] };
  });
}
