// A document as lines of xvc's own making, so that one long line reads as well as an indented file.
import { hasText } from "./code.js";
import { collapseSpace, isVerbatim } from "./content.js";
import { Kind } from "./events.js";
import { DOCUMENT, type Tree } from "./tree.js";

/** Events `from` up to `to`: a whole short node, or the start or end tag of a longer one. */
export interface OutlineLine {
  readonly from: number;
  readonly to: number;
  readonly depth: number;
  readonly role: "whole" | "open" | "close";
}

const MAX_INLINE_EVENTS = 300;
const HAS_WRAPPING = /[\t\r\n]| {2}/;

export function fitsOneLine(tree: Tree, node: number): boolean {
  if (!tree.isElement(node) || tree.contentStart(node) === tree.ends[node]) return true;
  if (tree.size(node) > MAX_INLINE_EVENTS) return false;
  return hasText(tree, node) || tree.children(node).every((child) => tree.isText(child));
}

export function outline(tree: Tree, node: number = DOCUMENT): OutlineLine[] {
  return [...outlineLines(tree, node)];
}

/** The same, one by one. */
export function* outlineLines(tree: Tree, node: number): Generator<OutlineLine> {
  let depth = 0;
  for (let from = Math.max(node, 1); from <= tree.ends[node]; ) {
    const role = tree.kinds[from] === Kind.End ? "close" : fitsOneLine(tree, from) ? "whole" : "open";
    const to = role === "open" ? tree.contentStart(from) : tree.ends[from] + 1;
    if (role === "close") depth--;
    if (tree.kinds[from] !== Kind.Space) yield { from, to, depth, role };
    if (role === "open") depth++;
    from = to;
  }
}

/** An event of a line as it is shown. Wrapping is taken out, except where line breaks are likely to matter. */
export function eventText(tree: Tree, event: number, line: OutlineLine): string {
  const kind = tree.kinds[event];
  const text = tree.slice(event === line.from ? tree.start(event) : tree.offsets[event], tree.offsets[event + 1]);
  return kind === Kind.Line || isVerbatim(tree, event) ? text : collapseSpace(text);
}

export function lineText(tree: Tree, line: OutlineLine): string {
  const source = tree.slice(tree.start(line.from), tree.offsets[line.to]);
  if (!HAS_WRAPPING.test(source)) return source.trim();
  let text = "";
  for (let event = line.from; event < line.to; event++) text += eventText(tree, event, line);
  return text.trim();
}
