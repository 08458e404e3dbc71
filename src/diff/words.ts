import { diffArrays } from "diff/lib/diff/array.js";
import { splitWords } from "../util/words.js";

export interface WordChange {
  readonly kind: "same" | "removed" | "added";
  readonly text: string;
}

const MAX_WORDS = 200_000;
const MAX_WORD_EDITS = 1500;
const MIN_SHARED = 0.5;
const CONTEXT_CHARACTERS = 80;

function sharedLength(length: number, isShared: (count: number) => boolean): number {
  let count = 0;
  while (count < length && isShared(count)) count++;
  // Words at the edge are left to the tokenizer, so that none is cut in two.
  return Math.max(0, count - CONTEXT_CHARACTERS);
}

/** Two texts compared word by word. If they are too unlike, one replaces the other. */
export function diffWords(before: string, after: string): WordChange[] {
  const shortest = Math.min(before.length, after.length);
  let atStart = sharedLength(shortest, (at) => before.charCodeAt(at) === after.charCodeAt(at));
  let atEnd = sharedLength(
    shortest - atStart,
    (at) => before.charCodeAt(before.length - 1 - at) === after.charCodeAt(after.length - 1 - at),
  );
  if (/[\udc00-\udfff]/.test(before.charAt(atStart))) atStart--;
  if (/[\udc00-\udfff]/.test(before.charAt(before.length - atEnd))) atEnd--;
  const [olds, news] = [before, after].map((text) => text.slice(atStart, text.length - atEnd));
  const isSmall = olds.length + news.length < 10 * MAX_WORDS;
  const parts = isSmall ? diffArrays(splitWords(olds), splitWords(news), { maxEditLength: MAX_WORD_EDITS }) : undefined;
  const middle: WordChange[] = parts?.map(({ added, removed, value }) => ({
    kind: added ? "added" : removed ? "removed" : "same",
    text: value.join(""),
  })) ?? [
    { kind: "removed", text: olds },
    { kind: "added", text: news },
  ];
  // Where next to nothing is shared, what is shared is chance.
  const shared = middle.reduce(
    (sum, { kind, text }) => (kind === "same" && text.length > 3 ? sum + text.length : sum),
    atStart + atEnd,
  );
  if (middle.length > 12 && shared < MIN_SHARED * shortest)
    return tidy([
      { kind: "removed", text: before },
      { kind: "added", text: after },
    ]);
  return tidy([
    { kind: "same", text: before.slice(0, atStart) },
    ...middle,
    { kind: "same", text: before.slice(before.length - atEnd) },
  ]);
}

/** Joins changes that only a space or a mark keeps apart, which would otherwise read as confetti. */
function tidy(parts: readonly WordChange[]): WordChange[] {
  const tidied: WordChange[] = [];
  let [same, removed, added] = ["", "", ""];
  const flush = (): void => {
    tidied.push({ kind: "removed", text: removed }, { kind: "added", text: added }, { kind: "same", text: same });
    [same, removed, added] = ["", "", ""];
  };
  for (const { kind, text } of parts) {
    if (kind === "same") {
      same += text;
      continue;
    }
    if (removed + added !== "" && /^[^\p{L}]{0,2}$/u.test(same))
      [removed, added, same] = [removed + same, added + same, ""];
    else flush();
    if (kind === "removed") removed += text;
    else added += text;
  }
  flush();
  return tidied.filter(({ text }) => text !== "");
}
