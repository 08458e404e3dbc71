// What a change did, in few enough words for its line.
import type { Change } from "../diff/changes.js";
import { diffLines as diffTextLines } from "../diff/lines.js";
import { VALUE_STEP } from "../diff/locator.js";
import { nearChanges } from "../diff/passages/sentences.js";
import { diffWords } from "../diff/words.js";
import { truncate } from "../util/words.js";
import { collapseSpace, trimSpace } from "../xml/content.js";
import { normalizeLineEnds } from "../xml/references.js";
import { markedText } from "./marked-text.js";
import { officeSummary } from "./office-text.js";
import { dim, green, oneLine, red } from "./terminal.js";

const SHORT_VALUE = 32;
const CONTEXT_CHARACTERS = 36;
const MAX_SHOWN_CHARACTERS = 2000;
const SNIPPET_CHARACTERS = 100;

function quoted(value: string): string {
  return `"${truncate(oneLine(value.replaceAll("\r", "\\r")), SNIPPET_CHARACTERS)}"`;
}

function valueChange(before: string, after: string): string {
  const [old, now] = [trimSpace(before), trimSpace(after)];
  if (old === now || old === "" || now === "")
    return `${red(quoted(old === now ? before : old))} → ${green(quoted(old === now ? after : now))}`;
  const parts = diffWords(old, now);
  if (Math.max(old.length, now.length) <= SHORT_VALUE && !(old + now).includes(" "))
    return `${red(old)} → ${green(now)}`;
  const shortened = parts.map(({ kind, text }, at) => ({
    kind,
    text:
      kind === "same"
        ? nearChanges(text, CONTEXT_CHARACTERS, at === 0, at === parts.length - 1)
        : truncate(text, MAX_SHOWN_CHARACTERS),
  }));
  return markedText(shortened);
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
  if (change.passage?.summary) return oneLine(markedText(change.passage.summary));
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

const PAST_TENSE = { insert: "inserted", delete: "deleted", update: "updated", move: "moved", rename: "renamed" };

export function countChanges(changes: readonly Change[]): string {
  const counts = Object.entries(PAST_TENSE).map(
    ([op, word]) => [changes.filter((change) => change.op === op).length, word] as const,
  );
  return counts.flatMap(([count, word]) => (count > 0 ? [`${count} ${word}`] : [])).join(", ") || "only formatting";
}
