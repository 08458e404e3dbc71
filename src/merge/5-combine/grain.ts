// Decides whether an element's text is merged as prose or as code.
import { align } from "../../util/align.js";
import { isIndentedUnevenly, readsAsProse } from "../../xml/code.js";
import { spacingOf } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { NONE, type Tree } from "../../xml/tree.js";
import type { Grain } from "./words.js";

/** An element in one version; NONE if that version lacks it. */
export interface Located {
  readonly tree: Tree;
  readonly element: number;
}

/** Re-wrapped prose has the odd line in common with what it was, and edited code has most of them. */
const MIN_SHARE_OF_LINES_KEPT = 0.6;

/** The element's own text, with a mark for each other child. */
function ownText({ tree, element }: Located): string {
  if (element === NONE) return "";
  const parts = tree
    .children(element)
    .map((child) => (tree.kinds[child] === Kind.Text ? tree.rawValue(child) : `${tree.lead(child)}<>`));
  return parts.join("");
}

interface Line {
  readonly indent: string;
  readonly words: string;
}

function linesOf(text: string): Line[] {
  return Array.from(text.matchAll(/\n([ \t]*)(\S[^\r\n]*)/g), ([, indent, words]) => ({ indent, words }));
}

/** The old and the new indentation of each line that a side kept; none if it broke the lines anew. */
function keptLines(before: string, after: string): [old: string, now: string][] {
  const [olds, news] = [linesOf(before), linesOf(after)];
  const partners = align(
    olds.map(({ words }) => words),
    news.map(({ words }) => words),
  );
  const kept = olds.flatMap((old, at): [string, string][] =>
    partners[at] < 0 ? [] : [[old.indent, news[partners[at]].indent]],
  );
  return kept.length >= MIN_SHARE_OF_LINES_KEPT * Math.min(olds.length, news.length) ? kept : [];
}

function shiftsOf(lines: readonly [string, string][]): Set<number> {
  return new Set(lines.map(([old, now]) => now.length - old.length));
}

/** `versions` are the base, ours and theirs. */
export function grainOf(versions: readonly Located[]): Grain {
  const present = versions.filter(({ element }) => element !== NONE);
  const [base, ...sides] = versions.map(ownText);
  if (present.some(({ tree, element }) => spacingOf(tree, element) === "preserved")) {
    const hasLines = [base, ...sides].some((text) => /\S\s*\n\s*\S/.test(text) && /[^\s<>]/.test(text));
    return hasLines ? "lines" : "exact words";
  }
  const hasInlineNodes = [base, ...sides].some((text) => text.includes("<"));
  if (hasInlineNodes && readsAsProse(base)) return "words";
  const movesSomeLines = sides.some((text) => shiftsOf(keptLines(base, text)).size > 1);
  const isAllUneven = !hasInlineNodes && [base, ...sides].every(isIndentedUnevenly);
  return movesSomeLines || isAllUneven ? "lines" : "words";
}

/**
 * Code that is known only by its indentation shifts as a whole when the document is re-indented. If one side did that,
 * this gives for each version a function that shifts its text likewise, so that their lines can be compared.
 */
export function marginAdjusters(versions: readonly Located[]): ((text: string) => string)[] {
  const [base, ...sides] = versions.map(ownText);
  const isVerbatim = versions.some(({ tree, element }) => spacingOf(tree, element) === "preserved");
  const margins = sides.map((text) => {
    const lines = isVerbatim ? [] : keptLines(base, text);
    const shifts = shiftsOf(lines);
    if (shifts.size !== 1 || shifts.has(0)) return undefined;
    return lines.reduce((leftmost, line) => (line[0].length < leftmost[0].length ? line : leftmost));
  });
  const [old, wanted] = margins[0] ?? margins[1] ?? ["", ""];
  return [undefined, ...margins].map((margin) => (text) => text.replaceAll(`\n${margin?.[1] ?? old}`, `\n${wanted}`));
}
