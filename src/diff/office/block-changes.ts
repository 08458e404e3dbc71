// From paired blocks to what their author would call the changes.
import { type Block, ownText, type Span, wholeText } from "../../office/reading/block.js";
import { align } from "../../util/align.js";
import { append } from "../../util/collections.js";
import { splitWords, truncate } from "../../util/words.js";
import type { Change } from "../changes.js";
import type { BlockPair } from "./compare-blocks.js";

const MAX_QUOTED_CHARACTERS = 60;

function without(list: readonly string[], others: readonly string[]): string {
  return list.filter((entry) => !others.includes(entry)).join(", ");
}

function wordsWithFormats(spans: readonly Span[]): Span[] {
  return spans.flatMap(({ text, format }) => splitWords(text).map((word) => ({ text: word, format })));
}

/** How the block's look changed, and that of the words that are in both versions. Undefined if it did not. */
export function formatChange(before: Block, after: Block): { before: string; after: string } | undefined {
  // A cell that was filled or cleared often gets its neighbours' format by itself.
  if (after.kind === "cell" && (before.spans.length === 0) !== (after.spans.length === 0)) return undefined;
  const [olds, news] = [before, after].map(({ spans }) => wordsWithFormats(spans));
  const partners = align(
    olds.map(({ text }) => text),
    news.map(({ text }) => text),
  );
  const byChange = new Map<string, string[]>();
  for (const [at, old] of olds.entries()) {
    const now = news[partners[at]];
    const change =
      now && /\S/.test(old.text) ? `${without(old.format, now.format)}\0${without(now.format, old.format)}` : "\0";
    if (change !== "\0") append(byChange, change, old.text);
  }
  const isAll = (words: readonly string[]): boolean =>
    words.length === olds.filter(({ text }) => /\S/.test(text)).length;
  const [removed, added] = [0, 1].map((side) => {
    const ofWords = [...byChange].flatMap(([change, words]) => {
      const format = change.split("\0")[side];
      return format === ""
        ? []
        : isAll(words)
          ? format
          : `${format} on "${truncate(words.join(" "), MAX_QUOTED_CHARACTERS)}"`;
    });
    const [own, other] = side === 0 ? [before, after] : [after, before];
    return [without(own.format, other.format), ...ofWords].filter((part) => part !== "").join("; ");
  });
  return removed + added === "" ? undefined : { before: removed, after: added };
}

function shownText(own: Block): string {
  return own.result ? `${ownText(own)} → ${own.result}` : ownText(own);
}

export function blockChanges(file: string, pair: BlockPair, outerPart = ""): Change[] {
  const { before, after, place, state, otherPlace } = pair;
  const part = (after ?? before)?.source?.part.name ?? outerPart;
  const at = { file, part, xpath: place.xpath, place: place.label, line: 1 };
  if (state === "same" || state === "moved here") return [];
  if (state === "moved away")
    return [
      {
        op: "move",
        ...at,
        node: "element",
        to: otherPlace?.xpath ?? "",
        before: wholeText(before as Block),
        after: otherPlace?.label ?? "",
      },
    ];
  if (!before || !after) {
    const text = wholeText(after ?? (before as Block));
    return [
      after
        ? { op: "insert", ...at, node: "element", after: text }
        : { op: "delete", ...at, node: "element", before: text },
    ];
  }
  const changes: Change[] = [];
  if (before.name !== after.name && after.kind !== "slide")
    changes.push({ op: "rename", ...at, node: "element", before: before.name ?? "", after: after.name ?? "" });
  if (ownText(before) !== ownText(after))
    changes.push({ op: "update", ...at, node: "text", before: shownText(before), after: shownText(after) });
  const format = formatChange(before, after);
  if (format) changes.push({ op: "update", ...at, xpath: `${place.xpath}/@format`, node: "attribute", ...format });
  return changes.concat(
    [...(pair.columns ?? []), ...pair.children].flatMap((child) => blockChanges(file, child, part)),
  );
}
