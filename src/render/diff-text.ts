import type { Change } from "../diff/changes.js";
import type { FileDiff } from "../diff/compare.js";
import { diffLines as diffTextLines, type Hunk } from "../diff/lines.js";
import { VALUE_STEP } from "../diff/locator.js";
import { diffWords } from "../diff/words.js";
import { plural } from "../util/collections.js";
import { truncate } from "../util/words.js";
import { collapseSpace, trimSpace } from "../xml/content.js";
import { normalizeLineEnds } from "../xml/references.js";
import { SIGNS } from "./change-signs.js";
import { officeLines, officeSummary } from "./office-text.js";
import { bold, cyan, dim, green, oneLine, red, table } from "./terminal.js";

const SHORT_VALUE = 32;
const CONTEXT_CHARACTERS = 36;
const MAX_SHOWN_CHARACTERS = 2000;
const SNIPPET_CHARACTERS = 100;
const MAX_ALIGNED_XPATH = 56;
const MAX_GENERATED_NAMES = 4;

function quoted(value: string): string {
  return `"${truncate(oneLine(value.replaceAll("\r", "\\r")), SNIPPET_CHARACTERS)}"`;
}

function context(text: string, isFirst: boolean, isLast: boolean): string {
  if (text.length <= CONTEXT_CHARACTERS * (isFirst || isLast ? 1 : 2) + 8) return text;
  const atStart = isFirst ? "" : text.slice(0, CONTEXT_CHARACTERS).replace(/ \S{0,12}$|[\ud800-\udbff]$/, "");
  const atEnd = isLast ? "" : text.slice(-CONTEXT_CHARACTERS).replace(/^\S{0,12} |^[\udc00-\udfff]/, "");
  return `${atStart}…${atEnd}`;
}

function valueChange(before: string, after: string): string {
  const [old, now] = [trimSpace(before), trimSpace(after)];
  if (old === now || old === "" || now === "")
    return `${red(quoted(old === now ? before : old))} → ${green(quoted(old === now ? after : now))}`;
  const parts = diffWords(old, now);
  if (Math.max(old.length, now.length) <= SHORT_VALUE && !(old + now).includes(" "))
    return `${red(old)} → ${green(now)}`;
  const shown = parts.map(({ kind, text }, at) => {
    if (kind === "same") return context(text, at === 0, at === parts.length - 1);
    return kind === "removed"
      ? red(`[-${truncate(text, MAX_SHOWN_CHARACTERS)}-]`)
      : green(`{+${truncate(text, MAX_SHOWN_CHARACTERS)}+}`);
  });
  return shown.join("");
}

/**
 * The lines of a program that differ, quoted so that their indentation shows. Undefined where only words changed, which
 * a diff of words shows better.
 */
function respacedLines(before: string, after: string): string | undefined {
  const { ranges, olds, news } = diffTextLines(normalizeLineEnds(before), normalizeLineEnds(after));
  const pairs = ranges.map(({ oldFrom, oldTo, newFrom, newTo }) =>
    [olds.slice(oldFrom, oldTo), news.slice(newFrom, newTo)].map((lines) => lines.join("")),
  );
  const spacing = (text: string): string => text.replace(/\S+( \S+)*/g, "x");
  if (pairs.every(([old, now]) => spacing(old) === spacing(now))) return undefined;
  const shown = (text: string): string => `"${truncate(oneLine(text.replace(/(?<=.)\n$/, "")), MAX_SHOWN_CHARACTERS)}"`;
  return pairs.map(([old, now]) => `${red(shown(old))} → ${green(shown(now))}`).join(", ");
}

function snippet({ node, elements = 0 }: Change, source: string): string {
  if (node === "attribute" || trimSpace(source.slice(0, 1000)) === "") return quoted(source);
  const text = collapseSpace(source.slice(0, 4000).replace(/>\s*\n\s*</g, "><")).trim();
  if (text.length <= SNIPPET_CHARACTERS) return text;
  const tag = elements > 1 ? /^<[^>]*>/.exec(text)?.[0] : undefined;
  return `${tag && tag.length > 24 ? `${truncate(tag, SNIPPET_CHARACTERS).replace(/…$/, "")}…` : truncate(text, SNIPPET_CHARACTERS)}${elements > 1 ? ` (${elements} elements)` : ""}`;
}

function fileDetail({ op, before, after }: Change): string {
  if (op === "insert" || op === "delete") return op === "insert" ? "added" : "deleted";
  return before ? `${before} → ${after}` : "binary content differs";
}

export function changeDetail(change: Change): string {
  const { op, node, before = "", after = "" } = change;
  const summary = change.place === undefined ? undefined : officeSummary(change);
  if (summary !== undefined) return oneLine(summary);
  if (node === "file" && op !== "rename") return fileDetail(change);
  if (op === "rename") return `renamed from ${oneLine(before)}`;
  if (op === "move") {
    const staysInParent =
      change.xpath.startsWith(`${change.toParent}/`) &&
      !change.xpath
        .slice((change.toParent ?? "").length + 1)
        .replace(VALUE_STEP, "")
        .replace(/\[.*\]/, "")
        .includes("/");
    return staysInParent ? "moved among its siblings" : `moved to ${change.toParent}`;
  }
  if (op !== "update") return op === "insert" ? green(snippet(change, after)) : red(snippet(change, before));
  if (change.rewrapped) return dim("re-wrapped");
  if (change.formatting) return `${red(quoted(before))} → ${green(quoted(after))}`;
  return (change.verbatim && respacedLines(before, after)) || valueChange(before, after);
}

function changeLines(changes: readonly Change[]): string[] {
  const place = ({ node, xpath }: Change): string => (xpath === "/" ? `(${node})` : xpath);
  const width = changes.reduce(
    (most, change) => (place(change).length > MAX_ALIGNED_XPATH ? most : Math.max(most, place(change).length)),
    0,
  );
  return changes.map(
    (change) =>
      `${SIGNS[change.op]} ${place(change).padEnd(width)}  ${changeDetail(change)}${change.node === "file" ? "" : `  ${dim(`line ${change.line}`)}`}`,
  );
}

function hunkLines({ oldStart, newStart, lines }: Hunk): string[] {
  const range = (start: number, absent: string): string => {
    const count = lines.filter((line) => line[0] !== absent).length;
    return `${count === 0 ? start - 1 : start},${count}`;
  };
  const shown = lines.flatMap((line) => {
    const text = (line[0] === "+" ? green : line[0] === "-" ? red : String)(line.replace(/\r?\n$/, ""));
    return line.endsWith("\n") ? [text] : [text, "\\ No newline at end of file"];
  });
  return [cyan(`@@ -${range(oldStart, "+")} +${range(newStart, "-")} @@`), ...shown];
}

/** Such as `~ 12 generated values changed: @line, location`. */
function generatedLine(changes: readonly Change[]): string {
  const names = [
    ...new Set(
      changes.map(({ xpath }) =>
        xpath
          .replace(/\[.*?\](?=[[/]|$)/g, "")
          .split("/")
          .at(-1),
      ),
    ),
  ];
  const listed = names.slice(0, MAX_GENERATED_NAMES).join(", ") + (names.length > MAX_GENERATED_NAMES ? ", …" : "");
  return dim(`~ ${plural(changes.length, "generated value")} changed: ${listed}`);
}

/** `sides` names what was compared, such as `v3 → v4`. */
export function* diffLines(diffs: readonly FileDiff[], sides = "", showsGenerated = false): Generator<string> {
  const shown = diffs.flatMap((diff) =>
    diff.parts?.some(({ changes }) => changes.length > 0) ? [...withoutParts(diff), ...diff.parts] : diff,
  );
  for (const [index, diff] of shown.filter(differs).entries()) {
    const { file, oldFile, changes, formattingOnly, hunks } = diff;
    const title = `${bold(oneLine(oldFile === undefined ? file : `${oldFile} → ${file}`))}${sides && `  ${sides}`}`;
    if (index > 0) yield "";
    yield formattingOnly ? `${title}  ${dim(sameContentNote(diff))}` : title;
    const isFolded = (change: Change): boolean => change.generated === true && !showsGenerated;
    yield* changeLines(
      changes.filter((change) => change.node !== "lines" && change.place === undefined && !isFolded(change)),
    );
    yield* officeLines(changes.filter(({ place }) => place !== undefined));
    if (changes.some(isFolded)) yield generatedLine(changes.filter(isFolded));
    for (const hunk of hunks ?? []) yield* hunkLines(hunk);
  }
}

/** For files whose bytes alone differ. To the author of an office document, formatting would mean a real change. */
export function sameContentNote({ compared }: FileDiff): string {
  return compared === "parts" ? "saved again, with the same content" : "only formatting differs";
}

/** What happened to a package itself, such as a rename. */
export function withoutParts({ parts: _, ...diff }: FileDiff): FileDiff[] {
  return [{ ...diff, changes: diff.changes.filter(({ part }) => part === undefined) }];
}

function differs({ changes, formattingOnly }: FileDiff): boolean {
  return changes.length > 0 || formattingOnly;
}

const PAST_TENSE = { insert: "inserted", delete: "deleted", update: "updated", move: "moved", rename: "renamed" };

export function countChanges(changes: readonly Change[]): string {
  const counts = Object.entries(PAST_TENSE).map(
    ([op, word]) => [changes.filter((change) => change.op === op).length, word] as const,
  );
  return counts.flatMap(([count, word]) => (count > 0 ? [`${count} ${word}`] : [])).join(", ") || "only formatting";
}

export function statLines(diffs: readonly FileDiff[]): string[] {
  const changed = diffs.filter(differs);
  const summary = ({ changes }: FileDiff): string =>
    changes.length === 1 && changes[0].node === "file" ? changeDetail(changes[0]) : countChanges(changes);
  const total = `${plural(changed.length, "file")} changed: ${countChanges(changed.flatMap(({ changes }) => changes))}`;
  return changed.length === 0 ? [] : [...table(changed.map((diff) => [oneLine(diff.file), summary(diff)])), total];
}
