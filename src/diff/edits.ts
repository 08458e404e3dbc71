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
export function listEdits(matching: Matching, moved: ReadonlySet<number>, options: EditOptions = {}): Edit[] {
  const lister = new EditLister(matching, moved, options);
  lister.compareContent(DOCUMENT, DOCUMENT);
  return lister.edits;
}

/** Walks the paired trees. Whitespace beside an inserted, deleted or moved node is part of that edit, and no other. */
class EditLister {
  readonly edits: Edit[] = [];

  constructor(
    private readonly matching: Matching,
    private readonly moved: ReadonlySet<number>,
    private readonly options: EditOptions,
  ) {}

  compareContent(x: number, y: number): void {
    const { a, b } = this.matching;
    this.compareSiblings(a.attributes(x), b.attributes(y));
    const isEdited = this.compareSiblings(a.children(x), b.children(y));
    if (x !== DOCUMENT && !isEdited) this.compareSpelling(a.ends[x], b.ends[y]);
  }

  private add(op: Operation, x: number, y: number, detail?: Edit["detail"]): void {
    if (this.options.exact || detail !== "formatting") this.edits.push({ op, x, y, ...(detail && { detail }) });
  }

  /** Returns whether the last of the siblings was inserted or deleted. */
  private compareSiblings(olds: readonly number[], news: readonly number[]): boolean {
    const { a, backward } = this.matching;
    let [nextOld, nextStaying] = [0, -1];
    let isEdited = false;
    const deleteUpTo = (limit: number): void => {
      for (; nextOld < olds.length && olds[nextOld] < limit; nextOld++) {
        isEdited = true;
        this.addIfDeleted(olds[nextOld]);
      }
    };
    for (const [at, y] of news.entries()) {
      if (nextStaying < at) {
        nextStaying = at;
        while (nextStaying < news.length && !this.stays(news[nextStaying])) nextStaying++;
        deleteUpTo(nextStaying < news.length ? backward[news[nextStaying]] : a.count);
      }
      if (backward[y] === NONE) this.addInserted(y);
      else this.comparePair(backward[y], y, isEdited);
      isEdited = !this.stays(y);
      if (!isEdited) nextOld++;
    }
    deleteUpTo(a.count);
    return isEdited;
  }

  private stays(y: number): boolean {
    return this.matching.backward[y] !== NONE && !this.moved.has(y);
  }

  private addIfDeleted(x: number): void {
    const { a, forward } = this.matching;
    if (forward[x] === NONE) this.add("delete", x, NONE, isFormatting(a, x) ? "formatting" : undefined);
  }

  /** Adds a new node, and whatever moved into it. */
  private addInserted(inserted: number): void {
    const { b, backward } = this.matching;
    this.add("insert", NONE, inserted, isFormatting(b, inserted) ? "formatting" : undefined);
    for (let y = inserted + 1; y < b.ends[inserted]; y++) {
      if (backward[y] === NONE) continue;
      this.comparePair(backward[y], y, true);
      y = b.ends[y];
    }
  }

  private comparePair(x: number, y: number, isNeighbourEdited: boolean): void {
    const { a, b } = this.matching;
    const hasMoved = this.moved.has(y);
    if (hasMoved) this.addMove(x, y);
    if (this.matching.isShared(y) || a.sameBytes(x, b, y)) return;
    const likeness = b.isElement(y) ? "same" : compareValues(a, x, b, y);
    if (b.isElement(y) && !sameName(a, x, b, y)) this.add("rename", x, y);
    if (likeness === "same") {
      if (!isNeighbourEdited && !hasMoved) this.compareSpelling(x, y);
    } else if (b.kinds[y] === Kind.Space || (likeness === "rewrapped" && isOnlyReindented(a, x, b, y)))
      this.add("update", x, y, "formatting");
    else this.add("update", x, y, likeness === "rewrapped" ? likeness : undefined);
    if (b.isElement(y)) this.compareContent(x, y);
  }

  private addMove(x: number, y: number): void {
    const { a, b, forward } = this.matching;
    const staysInParent = forward[a.parents[x]] === b.parents[y];
    if (staysInParent && this.options.isUnordered?.(b, b.parents[y])) return;
    this.add("move", x, y, b.kinds[y] === Kind.Attribute ? "formatting" : undefined);
  }

  /** Compares how two events that say the same are written. */
  private compareSpelling(x: number, y: number): void {
    const { a, b } = this.matching;
    if (sameRange(a.bytes, a.offsets[x], a.offsets[x + 1], b.bytes, b.offsets[y], b.offsets[y + 1])) return;
    if (!sameLead(a, x, b, y)) this.add("update", x, y, "lead");
    else if (this.options.exact && layoutOf(a, x) !== layoutOf(b, y)) this.add("update", x, y, "formatting");
  }
}

/** An event as it is spelled, less an element's name, and less the `>` that passes from one event of a tag to another. */
function layoutOf(tree: Tree, event: number): string {
  const text = tree.slice(tree.offsets[event], tree.offsets[event + 1]);
  const kind = tree.kinds[event];
  if (kind === Kind.Attribute) return text.replace(/>$/, "");
  return kind === Kind.Start || kind === Kind.End ? text.replace(/(<\/?)[^\s>]+/, "$1").replace(/>$/, "") : text;
}
