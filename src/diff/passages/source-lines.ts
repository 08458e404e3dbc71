// The lines of what was inserted or deleted whole: a node, or a file.
import { hasCode } from "../../errors.js";
import { officeDocuments } from "../../office/open-document.js";
import { wholeText } from "../../office/reading/block.js";
import { openPackage } from "../../packages/open.js";
import { Kind } from "../../xml/events.js";
import { lineText, type OutlineLine, outline } from "../../xml/outline.js";
import { decodePlainText } from "../../xml/plain-text.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import { splitLines } from "../lines.js";
import { isBinary, parseSide, type Side } from "../sides.js";

export interface SourceLine {
  readonly number: number | undefined;
  readonly text: string;
  /** It stands for a node that only moved into, or out of, the one around it. */
  readonly isKept?: boolean;
}

/** A node with a longer line is broken up by its elements. */
const MAX_WRITTEN_LINE = /^[^\n]{240}/m;

export function withoutLineEnd(line: string): string {
  return line.replace(/\r?\n$/, "");
}

/** Code has line breaks of its own within a line of the outline. */
export function outlinedLines(tree: Tree, line: OutlineLine): SourceLine[] {
  const first = tree.lineAt(tree.start(line.from));
  return lineText(tree, line)
    .split(/\r?\n/)
    .map((text, at) => ({ number: first + at, text: at === 0 ? "  ".repeat(line.depth) + text : text }));
}

function* outlineLessKept(tree: Tree, node: number, isKept: (event: number) => boolean): Generator<SourceLine> {
  let keptUntil = NONE;
  for (const line of outline(tree, node)) {
    if (line.from <= keptUntil) continue;
    if (!isKept(line.from) || line.role === "close") yield* outlinedLines(tree, line);
    else {
      keptUntil = tree.ends[line.from];
      const [first, ...rest] = outlinedLines(tree, line);
      yield { ...first, text: first.text + (rest.length > 0 || line.role === "open" ? "…" : ""), isKept: true };
    }
  }
}

/** A node as it is written, less the indentation that all its lines share. `partners` says which events are no news. */
export function* linesOfNode(tree: Tree, node: number, partners?: Int32Array): Generator<SourceLine> {
  const source = tree.source(node);
  const isKept = (event: number): boolean => partners !== undefined && partners[event] !== NONE;
  const holdsKept = partners?.subarray(node + 1, tree.ends[node]).some((partner) => partner !== NONE);
  if (holdsKept || (tree.isElement(node) && MAX_WRITTEN_LINE.test(source))) {
    yield* outlineLessKept(tree, node, isKept);
    return;
  }
  const [first, lines] = [tree.lineAt(tree.start(node)), source.split(/\r?\n/)];
  const indent = /\n([ \t]*)$/.exec(tree.lead(node))?.[1] ?? "";
  const isShared = lines.every((line, at) => at === 0 || line.startsWith(indent) || line.trim() === "");
  for (const [at, line] of lines.entries()) {
    const isBlankEdge = (at === 0 || at === lines.length - 1) && line.trim() === "";
    if (!isBlankEdge) yield { number: first + at, text: at > 0 && isShared ? line.slice(indent.length) : line };
  }
}

function officeText(bytes: Buffer, path: string): string | undefined {
  try {
    const opened = openPackage(bytes, path);
    const [document] = (opened && officeDocuments([opened])) ?? [];
    return document && wholeText(document.dialect.read(document));
  } catch (error) {
    if (hasCode(error, "bad-package")) return undefined;
    throw error;
  }
}

/** All that there is to read in a file: nothing if it is binary, and the words of an office document. */
export function* linesOfFile(side: Side): Generator<SourceLine> {
  const tree = parseSide(side)?.tree;
  if (tree) {
    for (const node of tree.children(DOCUMENT)) if (tree.kinds[node] !== Kind.Space) yield* linesOfNode(tree, node);
    return;
  }
  const bytes = side.read();
  const hasLines = !isBinary(bytes);
  const text = hasLines ? decodePlainText(bytes) : (officeText(bytes, side.path) ?? "");
  for (const [at, line] of splitLines(text).entries())
    yield { number: hasLines ? at + 1 : undefined, text: withoutLineEnd(line) };
}
