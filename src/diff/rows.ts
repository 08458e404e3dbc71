// Two versions of a file as rows that face each other.
import { isVerbatim } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { type OutlineLine, outline } from "../xml/outline.js";
import { NONE, type Tree } from "../xml/tree.js";
import type { MatchedTrees } from "./compare.js";
import type { Edit } from "./edits.js";
import { diffLines } from "./lines.js";

/** What became of an event. A row shows the greatest of its events' marks. */
export const Mark = { None: 0, Moved: 1, Edited: 2, OnlyHere: 3 } as const;

/** One version of an XML file, with a mark for each event. */
export interface Column {
  readonly tree: Tree;
  readonly marks: Uint8Array;
  readonly partners: Int32Array;
}

/** One side of a row: a line of the outline, or of text. */
export interface Cell {
  /** The first and last line of the file that it shows. */
  readonly first: number;
  readonly last: number;
  readonly content: OutlineLine | string;
  /** Set for the later lines of a comment or program: the line of the outline that they belong to. */
  readonly within?: OutlineLine | undefined;
}

export interface Row {
  readonly old?: Cell | undefined;
  readonly now?: Cell | undefined;
  readonly state: "same" | "changed" | "moved";
}

export function markedColumns({ matching }: MatchedTrees, edits: readonly Edit[]): [Column, Column] {
  const [old, now] = [matching.a, matching.b].map((tree, side) => ({
    tree,
    marks: new Uint8Array(tree.count),
    partners: side === 0 ? matching.forward : matching.backward,
  }));
  const mark = ({ tree, marks, partners }: Column, node: number, op: Edit["op"]): void => {
    if (op === "update" || op === "rename") marks[node] = Mark.Edited;
    if (op === "rename") marks[tree.ends[node]] = Mark.Edited;
    for (let event = node; op !== "update" && op !== "rename" && event <= tree.ends[node]; event++) {
      if ((partners[event] === NONE) !== (op === "move")) marks[event] ||= op === "move" ? Mark.Moved : Mark.OnlyHere;
    }
  };
  for (const { op, x, y } of edits) {
    if (x !== NONE) mark(old, x, op);
    if (y !== NONE) mark(now, y, op);
  }
  return [old, now];
}

export function greatestMark({ marks }: Column, from: number, to: number): number {
  let most: number = Mark.None;
  for (let event = from; event < to; event++) most = Math.max(most, marks[event]);
  return most;
}

type LinePair = readonly [OutlineLine | undefined, OutlineLine | undefined];

/** Lines face each other where they begin with the same node and it has not moved. */
function pairLines(old: Column, now: Column, moved: ReadonlySet<number>): LinePair[] {
  const olds = outline(old.tree);
  const oldIndexes = new Map(olds.map(({ from }, index) => [from, index]));
  const pairs: LinePair[] = [];
  let [next, movedUntil, unpaired] = [0, 0, [] as OutlineLine[]];
  const flush = (until: number): void => {
    for (; next < until; next++) pairs.push([olds[next], undefined]);
    for (const line of unpaired) pairs.push([undefined, line]);
    unpaired = [];
  };
  for (const line of outline(now.tree)) {
    // A move that the rules pass over has no mark, and its node is then shown where it now is.
    if (moved.has(line.from)) movedUntil = Math.max(movedUntil, now.tree.ends[line.from]);
    const partner = line.from > movedUntil ? (oldIndexes.get(now.partners[line.from]) ?? NONE) : NONE;
    if (partner < next) unpaired.push(line);
    else {
      flush(partner);
      pairs.push([olds[next++], line]);
    }
  }
  flush(olds.length);
  return pairs;
}

function cellOf(tree: Tree, line: OutlineLine | undefined): Cell | undefined {
  return (
    line && { first: tree.lineAt(tree.start(line.from)), last: tree.lineAt(tree.offsets[line.to] - 1), content: line }
  );
}

/** Whether a line of the outline has line breaks that a reader needs: those of code, a comment or a DOCTYPE. */
function isLaidOut(tree: Tree, line: OutlineLine | undefined): boolean {
  if (!line) return false;
  const hasBreak = (event: number): boolean =>
    tree.bytes.subarray(tree.start(event), tree.offsets[event + 1]).includes(0x0a);
  if (tree.kinds[line.from] === Kind.Comment || tree.kinds[line.from] === Kind.Doctype) return hasBreak(line.from);
  for (let event = line.from; event < line.to; event++) if (isVerbatim(tree, event) && hasBreak(event)) return true;
  return false;
}

/** Some lines of a file, from line `first` on. */
export interface TextBlock {
  readonly text: string;
  readonly first: number;
  readonly within?: OutlineLine | undefined;
}

export function textRows(old: TextBlock, now: TextBlock): Row[] {
  const { ranges, olds, news } = diffLines(old.text, now.text);
  const cell = ({ first, within }: TextBlock, lines: readonly string[], at: number, end: number): Cell | undefined =>
    at < end ? { first: first + at, last: first + at, content: lines[at], within } : undefined;
  const rows: Row[] = [];
  let [x, y] = [0, 0];
  const addUntil = (oldEnd: number, newEnd: number, state: Row["state"]): void => {
    for (; x < oldEnd || y < newEnd; x++, y++)
      rows.push({ old: cell(old, olds, x, oldEnd), now: cell(now, news, y, newEnd), state });
    [x, y] = [oldEnd, newEnd];
  };
  for (const { oldFrom, oldTo, newFrom, newTo } of ranges) {
    addUntil(oldFrom, newFrom, "same");
    addUntil(oldTo, newTo, "changed");
  }
  addUntil(olds.length, news.length, "same");
  return rows;
}

function blockOf(tree: Tree, line: OutlineLine | undefined): TextBlock {
  if (!line) return { text: "", first: 0 };
  const start = tree.start(line.from);
  return {
    text: `${tree.slice(start, tree.offsets[line.to]).replaceAll("\r\n", "\n")}\n`,
    first: tree.lineAt(start),
    within: line,
  };
}

export function xmlRows(old: Column, now: Column, moved: ReadonlySet<number>): Row[] {
  return pairLines(old, now, moved).flatMap(([left, right]): Row | Row[] => {
    const mark = Math.max(
      left ? greatestMark(old, left.from, left.to) : 0,
      right ? greatestMark(now, right.from, right.to) : 0,
    );
    const state = mark === Mark.None ? "same" : mark === Mark.Moved ? "moved" : "changed";
    if (!isLaidOut(old.tree, left) && !isLaidOut(now.tree, right))
      return { old: cellOf(old.tree, left), now: cellOf(now.tree, right), state };
    const rows = textRows(blockOf(old.tree, left), blockOf(now.tree, right));
    return state === "changed" ? rows : rows.map((row) => ({ ...row, state }));
  });
}

/** The rows of a file that only one side has. */
export function rowsOfWholeTree(tree: Tree, isAdded: boolean): Row[] {
  const nothing = blockOf(tree, undefined);
  return outline(tree).flatMap((line): Row | Row[] => {
    if (isLaidOut(tree, line))
      return isAdded ? textRows(nothing, blockOf(tree, line)) : textRows(blockOf(tree, line), nothing);
    return { [isAdded ? "now" : "old"]: cellOf(tree, line), state: "changed" };
  });
}
