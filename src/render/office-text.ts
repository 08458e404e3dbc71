// The changes to an office document, for a terminal.
import type { Change } from "../diff/changes.js";
import { diffWords } from "../diff/words.js";
import { truncate } from "../util/words.js";
import { SIGNS } from "./change-signs.js";
import { dim, green, oneLine, red } from "./terminal.js";

const MAX_MOVED_CHARACTERS = 60;

/** All of the new text, with what went and what came marked. */
export function markedWords(before: string, after: string): string {
  const parts = diffWords(before, after);
  return parts
    .map(({ kind, text }) => (kind === "same" ? text : kind === "removed" ? red(`[-${text}-]`) : green(`{+${text}+}`)))
    .join("");
}

/** A few words on a change that has no text of its own to show. */
export function officeSummary({ op, node, before = "", after = "" }: Change): string | undefined {
  if (node === "file") return "changed";
  if (op === "rename") return `renamed from ${before}`;
  if (op === "move") return `moved to ${after}: ${truncate(before, MAX_MOVED_CHARACTERS)}`;
  if (node !== "attribute") return before + after === "" ? dim("blank") : undefined;
  return `format: ${[before && red(`[-${before}-]`), after && green(`{+${after}+}`)].filter(Boolean).join(" ")}`;
}

export function officeLines(change: Change): string[] {
  const { op, place = "", before = "", after = "" } = change;
  const heading = `${SIGNS[op]} ${oneLine(place)}`;
  const summary = officeSummary(change);
  if (summary !== undefined) return [`${heading}  ${oneLine(summary)}`];
  const text = op === "update" ? markedWords(before, after) : op === "insert" ? green(after) : red(before);
  const isShort = before.length + after.length <= MAX_MOVED_CHARACTERS && !text.includes("\n");
  return isShort ? [`${heading}  ${text}`] : [heading, ...text.split("\n").map((line) => `    ${line}`)];
}
