// Cuts marked words down to the sentences that changed.
import { truncate } from "../../util/words.js";
import { joinAlike } from "../marked-words.js";
import type { WordChange } from "../words.js";
import type { PassageLine } from "./passage.js";

export interface PlacedWords extends WordChange {
  readonly line: number;
  readonly isTag?: boolean;
  /** It stands for a list or an example, which ends its sentence. */
  readonly isElided?: boolean;
}

const SENTENCE_END = /[.!?]["'”’»)]? (?!\p{Ll})|[。！？\n]/gu;
/** Data that has no full stops, such as the path of a drawing, would otherwise be one endless sentence. */
const MAX_CONTEXT_CHARACTERS = 200;
const MAX_SUMMARY_CHARACTERS = 30;

/** A sentence ends only in words that both versions have, so what was replaced stays beside what replaced it. */
function splitSentences(pieces: readonly PlacedWords[]): PlacedWords[][] {
  const words = pieces.map(({ isTag, text }) => (isTag ? "" : text));
  const ends = Array.from(words.join("").matchAll(SENTENCE_END), ({ 0: end, index }) => index + end.length);
  const sentences: PlacedWords[][] = [[]];
  const add = (piece: PlacedWords, from: number, to?: number): void => {
    const text = piece.text.slice(from, to);
    if (text !== "") sentences[sentences.length - 1].push({ ...piece, text });
  };
  let [offset, next] = [0, 0];
  for (const [at, piece] of pieces.entries()) {
    let from = 0;
    for (; ends[next] <= offset + words[at].length; next++) {
      const to = ends[next] - offset;
      if (piece.kind !== "same" && piece.text[to - 1] !== "\n") continue;
      add(piece, from, to);
      sentences.push([]);
      from = to;
    }
    add(piece, from);
    if (piece.isElided && piece.kind === "same") sentences.push([]);
    offset += words[at].length;
  }
  return sentences.filter((sentence) => sentence.some(({ kind, text }) => kind !== "same" || text !== " "));
}

/** The ends of a long text that lie next to a change, cut at spaces where there are any. */
export function nearChanges(text: string, characters: number, isFirst: boolean, isLast: boolean): string {
  if (text.length <= characters * (isFirst || isLast ? 1 : 2) + 8) return text;
  const atStart = isFirst ? "" : text.slice(0, characters).replace(/ \S{0,12}$|[\ud800-\udbff]$/, "");
  const atEnd = isLast ? "" : text.slice(-characters).replace(/^\S{0,12} |^[\udc00-\udfff]/, "");
  return `${atStart}…${atEnd}`;
}

function isChanged({ kind }: WordChange): boolean {
  return kind !== "same";
}

function lineOf(sentence: readonly PlacedWords[]): PassageLine {
  const parts = joinAlike(sentence);
  const hasChange = parts.some(isChanged);
  const words = parts.map(({ kind, text }, at): WordChange => {
    const isLast = at === parts.length - 1;
    if (kind !== "same") return { kind, text: text.replace(/\n$/, "") };
    const started = at === 0 ? text.replace(/^ (?! )/, "") : text;
    const own = isLast ? started.trimEnd() : started;
    return { kind, text: nearChanges(own, MAX_CONTEXT_CHARACTERS, hasChange && at === 0, hasChange && isLast) };
  });
  const { line } = sentence.find(({ kind }) => kind !== "removed") ?? sentence[0];
  return { sign: hasChange ? "~" : " ", number: line, words };
}

/** The sentences that changed, and `context` more on each side of them. */
export function changedSentences(pieces: readonly PlacedWords[], context: number): PassageLine[] {
  const sentences = splitSentences(pieces);
  const isShown = new Uint8Array(sentences.length);
  for (const [at, sentence] of sentences.entries())
    if (sentence.some(isChanged)) isShown.fill(1, Math.max(0, at - context), at + context + 1);
  return sentences.filter((_sentence, at) => isShown[at]).map(lineOf);
}

/** The first words that went and came. */
export function firstChangedWords(pieces: readonly WordChange[]): WordChange[] {
  const parts = joinAlike(pieces);
  const first = parts.findIndex(isChanged);
  const shown = parts.slice(first, first + 2).filter(isChanged);
  const more: WordChange[] = parts.filter(isChanged).length > shown.length ? [{ kind: "same", text: " and more" }] : [];
  return [...shown.map(({ kind, text }) => ({ kind, text: truncate(text, MAX_SUMMARY_CHARACTERS) })), ...more];
}
