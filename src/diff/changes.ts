import { soleText } from "../match/keys.js";
import type { Matching } from "../match/matching.js";
import { isIndentedUnevenly } from "../xml/code.js";
import { isVerbatim, significantLead } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import type { Edit, Operation } from "./edits.js";
import type { Locator } from "./locator.js";
import type { Passage } from "./passages/passage.js";

const NODE_NAMES = [
  "file",
  "element",
  "attribute",
  "element",
  "text",
  "comment",
  "text",
  "instruction",
  "declaration",
  "doctype",
  "text",
  "lines",
] as const;

export type NodeName = (typeof NODE_NAMES)[number];

export function nodeName(tree: Tree, node: number): NodeName {
  return NODE_NAMES[tree.kinds[node]];
}

export interface Change {
  readonly op: Operation;
  readonly file: string;
  /** In a zipped file, the part. */
  readonly part?: string;
  /** In an office document, the paragraph or cell in its author's words. The XPath is then into the document's view. */
  readonly place?: string;
  /** In the old version for a deletion or a move, else in the new one. `/` for what is no XPath node. */
  readonly xpath: string;
  readonly line: number;
  readonly node: NodeName;
  /** The value, name or source, as it is written. */
  readonly before?: string;
  readonly after?: string;
  /** Where a moved node now is: its XPath, and its parent's. */
  readonly to?: string;
  readonly toParent?: string;
  /** How many elements were inserted or deleted, less those that moved in or out. */
  readonly elements?: number;
  /** Set for text whose words are the same. */
  readonly rewrapped?: true;
  /** Set for text whose whitespace is content, such as a program. */
  readonly verbatim?: true;
  /** Set for what only an exact diff reports. */
  readonly formatting?: true;
  /** Set for a value that a program writes by itself, such as a time stamp. */
  readonly generated?: true;
  /** @internal What a reviewer is shown of it. */
  readonly passage?: Passage;
}

function unpairedElements(tree: Tree, partners: Int32Array, node: number): number {
  let count = 0;
  for (let event = node; event <= tree.ends[node]; event++)
    if (tree.isElement(event) && partners[event] === NONE) count++;
  return count;
}

/** A value that is all its element holds goes by the element's path. */
function locate(locator: Locator, event: number): Pick<Change, "xpath" | "line" | "node"> {
  const { tree } = locator;
  const parent = tree.parents[event];
  const byParent =
    tree.kinds[event] === Kind.End || (parent !== DOCUMENT && tree.isText(event) && soleText(tree, parent) === event);
  return { xpath: locator.xpath(byParent ? parent : event), line: locator.line(event), node: nodeName(tree, event) };
}

export function describeEdit(
  { op, x, y, detail, through }: Edit,
  matching: Matching,
  old: Locator,
  now: Locator,
  file: string,
): Change {
  const { a, b } = matching;
  const base = { op, file, ...(op === "delete" || op === "move" ? locate(old, x) : locate(now, y)) };
  const flags = {
    ...(detail === "rewrapped" && { rewrapped: true as const }),
    ...(detail === "formatting" && { formatting: true as const }),
  };
  if (op === "move") return { ...base, to: now.xpath(y), toParent: now.xpath(b.parents[y]), ...flags };
  if (op === "rename") return { ...base, before: a.name(x), after: b.name(y) };
  if (through)
    return { ...base, before: a.slice(a.start(x), a.end(through[0])), after: b.slice(b.start(y), b.end(through[1])) };
  if (op === "update" && detail === "lead") {
    return {
      ...base,
      xpath: now.xpath(b.parents[y]),
      node: "text",
      before: significantLead(a, x),
      after: significantLead(b, y),
    };
  }
  if (op === "update") {
    const text = (tree: Tree, event: number): string =>
      detail === "formatting" ? tree.slice(tree.offsets[event], tree.offsets[event + 1]) : tree.rawValue(event);
    const isCode =
      detail === undefined &&
      (isVerbatim(b, y) || (b.isText(y) && [a.rawValue(x), b.rawValue(y)].some(isIndentedUnevenly)));
    return { ...base, before: text(a, x), after: text(b, y), ...flags, ...(isCode && { verbatim: true as const }) };
  }
  const [tree, node, partners, otherTree] =
    op === "insert" ? [b, y, matching.backward, a] : [a, x, matching.forward, b];
  const parent = tree.parents[node];
  const isWholeValue =
    parent !== DOCUMENT && soleText(tree, parent) === node && otherTree.children(partners[parent]).length === 0;
  const source = tree.kinds[node] === Kind.Attribute ? tree.rawValue(node) : tree.source(node);
  if (isWholeValue)
    return { ...base, op: "update", before: op === "delete" ? source : "", after: op === "insert" ? source : "" };
  const elements = tree.isElement(node) && { elements: unpairedElements(tree, partners, node) };
  return { ...base, ...(op === "insert" ? { after: source } : { before: source }), ...elements, ...flags };
}
