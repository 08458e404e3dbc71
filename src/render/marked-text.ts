import type { WordChange } from "../diff/words.js";
import { green, red } from "./terminal.js";

/** Words with what went and what came marked as `git diff --word-diff` does, so they can be read without colour. */
export function markedText(words: readonly WordChange[]): string {
  return words
    .map(({ kind, text }) => (kind === "same" ? text : kind === "removed" ? red(`[-${text}-]`) : green(`{+${text}+}`)))
    .join("");
}
