// From a matching to the list of what a person would call the changes.

import type { Matching } from "../match/matching.js";
import { sameRange } from "../util/bytes.js";
import { compareValues, sameLead, sameName } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { canonicalReferences, normalizeLineEnds } from "../xml/references.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";

export type Operation = "insert" | "delete" | "update" | "move" | "rename";

export interface Edit {
  readonly op: Operation;
  /** The node in each tree; NONE in the one that lacks it. */
  readonly x: number;
  readonly y: number;
  /** For an update that is less than a new value. "lead" is whitespace before the event that counts as text. */
  readonly detail?: "rewrapped" | "lead" | "formatting";
  /** For an update of a stretch of mixed content, its last node in each tree. */
  readonly through?: readonly [number, number];
}

export interface EditOptions {
  readonly exact?: boolean | undefined;
  readonly isUnordered?: ((tree: Tree, element: number) => boolean) | undefined;
}

/** The XML declaration and the whitespace at the end of the file say nothing about the content. */
function isFormatting(tree: Tree, node: number): boolean {
  return tree.kinds[node] === Kind.Space || tree.kinds[node] === Kind.Declaration;
}

/** The same line breaks, at another depth. */
function isOnlyReindented(a: Tree, x: number, b: Tree, y: number): boolean {
  const unindented = (tree: Tree, node: number): string =>
    canonicalReferences(normalizeLineEnds(tree.rawValue(node))).replace(/\n[ \t]+/g, "\n");
  return unindented(a, x) === unindented(b, y);
}

/** The edits in the order of the new document, each deletion where the node used to be. */
export function listEdits(
  matching: Matching,
  moved: ReadonlySet<number>,
  { exact, isUnordered }: EditOptions = {},
): Edit[] {
  const { a, b, forward, backward } = matching;
  const edits: Edit[] = [];
  const add = (op: Operation, x: number, y: number, detail?: Edit["detail"]): void => {
    if (exact || detail !== "formatting") edits.push({ op, x, y, ...(detail && { detail }) });
  };
  const compareSpelling = (x: number, y: number, isNeighbourEdited: boolean): void => {
    if (sameRange(a.bytes, a.offsets[x], a.offsets[x + 1], b.bytes, b.offsets[y], b.offsets[y + 1])) return;
    if (!isNeighbourEdited && !sameLead(a, x, b, y)) add("update", x, y, "lead");
    else if (exact && !isNeighbourEdited && layoutOf(a, x) !== layoutOf(b, y)) add("update", x, y, "formatting");
  };
  const comparePair = (x: number, y: number, isNeighbourEdited: boolean): void => {
    const isAttribute = b.kinds[y] === Kind.Attribute;
    const staysInParent = forward[a.parents[x]] === b.parents[y];
    if (moved.has(y) && !(staysInParent && isUnordered?.(b, b.parents[y])))
      add("move", x, y, isAttribute ? "formatting" : undefined);
    if (a.sameBytes(x, b, y)) return;
    const likeness = b.isElement(y) ? "same" : compareValues(a, x, b, y);
    if (b.isElement(y) && !sameName(a, x, b, y)) add("rename", x, y);
    if (likeness === "same") compareSpelling(x, y, isNeighbourEdited || moved.has(y));
    else if (b.kinds[y] === Kind.Space || (likeness === "rewrapped" && isOnlyReindented(a, x, b, y)))
      add("update", x, y, "formatting");
    else add("update", x, y, likeness === "rewrapped" ? likeness : undefined);
    if (b.isElement(y)) compareContent(x, y);
  };
  /** Returns whether the last of the siblings was inserted or deleted. */
  const compareSiblings = (olds: readonly number[], news: readonly number[]): boolean => {
    let [next, lastStable] = [0, -1];
    let isEdited = false;
    const deleteUpTo = (limit: number): void => {
      for (; next < olds.length && olds[next] < limit; next++) {
        isEdited = true;
        if (forward[olds[next]] === NONE)
          add("delete", olds[next], NONE, isFormatting(a, olds[next]) ? "formatting" : undefined);
      }
    };
    const stays = (y: number): boolean => backward[y] !== NONE && !moved.has(y);
    for (const [at, y] of news.entries()) {
      if (lastStable < at) {
        for (lastStable = at; lastStable < news.length && !stays(news[lastStable]); ) lastStable++;
        deleteUpTo(lastStable < news.length ? backward[news[lastStable]] : a.count);
      }
      if (backward[y] === NONE) add("insert", NONE, y, isFormatting(b, y) ? "formatting" : undefined);
      if (backward[y] !== NONE) comparePair(backward[y], y, isEdited);
      else if (b.isElement(y)) findMovedInto(y);
      isEdited = !stays(y);
      if (stays(y)) next++;
    }
    deleteUpTo(a.count);
    return isEdited;
  };
  const findMovedInto = (inserted: number): void => {
    for (let y = inserted + 1; y < b.ends[inserted]; y++) {
      if (backward[y] === NONE) continue;
      comparePair(backward[y], y, true);
      y = b.ends[y];
    }
  };
  const compareContent = (x: number, y: number): void => {
    compareSiblings(a.attributes(x), b.attributes(y));
    const isEdited = compareSiblings(a.children(x), b.children(y));
    if (x !== DOCUMENT) compareSpelling(a.ends[x], b.ends[y], isEdited);
  };
  compareContent(DOCUMENT, DOCUMENT);
  return edits;
}

/** An event as it is spelled, less an element's name, and less the `>` that passes from one event of a tag to another. */
function layoutOf(tree: Tree, event: number): string {
  const text = tree.slice(tree.offsets[event], tree.offsets[event + 1]);
  const kind = tree.kinds[event];
  if (kind === Kind.Attribute) return text.replace(/>$/, "");
  return kind === Kind.Start || kind === Kind.End ? text.replace(/(<\/?)[^\s>]+/, "$1").replace(/>$/, "") : text;
}
