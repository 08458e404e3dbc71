// Says what each edit did to a paragraph, in the terms of a reader who sees words and not nodes.
import type { Matching } from "../../match/matching.js";
import { truncate } from "../../util/words.js";
import { trimSpace } from "../../xml/content.js";
import { NONE } from "../../xml/tree.js";
import type { Edit } from "../edits.js";
import type { Piece } from "../marked-words.js";
import { type Passage, plainWords } from "./passage.js";
import { firstChangedWords } from "./sentences.js";

type Note = Omit<Passage, "lines">;

const MAX_QUOTED_CHARACTERS = 40;

function noteOn({ a, b }: Matching, { op, x, y, through, detail }: Edit, pieces: readonly Piece[]): Note {
  const [lastX, lastY] = detail === "lead" ? [x, y] : (through ?? [x, y]);
  const own = pieces.filter(
    (piece) =>
      (x !== NONE && x <= piece.x && piece.x <= (detail === "lead" ? x : a.ends[lastX])) ||
      (y !== NONE && y <= piece.y && piece.y <= (detail === "lead" ? y : b.ends[lastY])),
  );
  const words = own.filter(({ isTag }) => !isTag);
  const changed = words.filter(({ kind }) => kind !== "same");
  // The space around a block that came or went is its layout.
  const hasNewBlock = pieces.some(({ kind, isElided }) => isElided && kind !== "same");
  const [tree, node] = y === NONE ? [a, x] : [b, y];
  if (own.length === 0) return {};
  if (op === "move") return { isSideEffect: own.every(({ kind }) => kind === "same") };
  if (op === "update" || !tree.isElement(node)) {
    if (changed.every(({ text }) => text === " " && hasNewBlock)) return { isSideEffect: true };
    return { summary: firstChangedWords(words), firstLine: changed[0].line };
  }
  const text = trimSpace(words.map((piece) => piece.text).join(""));
  if (op === "rename" || text === "" || changed.some((piece) => piece.text.trim() !== "")) return {};
  const verb = op === "insert" ? "put around" : "taken from around";
  return { summary: plainWords(`<${tree.name(node)}> ${verb} "${truncate(text, MAX_QUOTED_CHARACTERS)}"`) };
}

export function notesOnParagraph(matching: Matching, edits: readonly Edit[], pieces: readonly Piece[]): Note[] {
  const notes = edits.map((edit) => noteOn(matching, edit, pieces));
  if (notes.some(({ isSideEffect }) => !isSideEffect)) return notes;
  if (pieces.some(({ kind, isElided }) => isElided && kind !== "same")) return notes;
  // The words are the same, so either a tag has passed some of them, or only the spacing at an edge differs.
  const hasMovedTag = pieces.some(({ kind, isTag }) => isTag && kind !== "same");
  return hasMovedTag ? notes.with(0, { summary: plainWords("markup now covers other words") }) : notes.map(() => ({}));
}
