import type { WordChange } from "../words.js";

/** A line of a file, or a sentence, as a reviewer is shown it. */
export interface PassageLine {
  /** A space is for context, and `~` for words that carry their own marks. */
  readonly sign: " " | "+" | "-" | "~";
  /** In the old version for a deleted line, else in the new one. An office document has none. */
  readonly number: number | undefined;
  readonly words: readonly WordChange[];
}

/** What a reviewer needs to see of a change. Changes to one paragraph share their lines, which the last of them has. */
export interface Passage {
  readonly lines: Iterable<PassageLine>;
  /** A few words that say what the lines show in full. */
  readonly summary?: readonly WordChange[] | undefined;
  /** Where the first changed word is, which may be far below the start of its node. */
  readonly firstLine?: number | undefined;
  /** The text was only cut in other places, by markup that is a change of its own. */
  readonly isSideEffect?: boolean | undefined;
}

export function plainWords(text: string): WordChange[] {
  return [{ kind: "same", text }];
}

export function plainLine(sign: PassageLine["sign"], number: number | undefined, text: string): PassageLine {
  return { sign, number, words: plainWords(text) };
}
