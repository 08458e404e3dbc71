// What counts as content and what as formatting. Commit, diff, blame and merge all ask here, so they agree.

import { sameRange } from "../util/bytes.js";
import { zeroedUint8 } from "../util/zeroed.js";
import {
  hasSameLines,
  hasTextAnywhere,
  isCodeElement,
  isIndentedAlike,
  isIndentedUnevenly,
  readsAsProse,
} from "./code.js";
import { Kind } from "./events.js";
import { declaredPrefix, namespaceOf, scopeAt } from "./namespaces.js";
import { canonicalReferences, normalizeAttributeSpace, normalizeLineEnds } from "./references.js";
import { DOCUMENT, NONE, type Tree } from "./tree.js";

/** What the whitespace directly inside an element means. */
export type Spacing = "formatting" | "mixed" | "preserved";

/** "same" allows another spelling: quotes, line ends, character references. */
export type Likeness = "same" | "rewrapped" | "different";

/** Works a fact out once for each element that it is asked about. */
function remembered(decide: (tree: Tree, element: number) => boolean): (tree: Tree, element: number) => boolean {
  const [UNKNOWN, YES, NO] = [0, 1, 2];
  const answers = (tree: Tree): Uint8Array => zeroedUint8(tree.count);
  return (tree, element) => {
    if (element <= DOCUMENT) return false;
    const known = tree.memo(answers);
    if (known[element] === UNKNOWN) known[element] = decide(tree, element) ? YES : NO;
    return known[element] === YES;
  };
}

const usesXmlSpace = (tree: Tree): boolean => tree.bytes.includes("xml:space");

const isMixed = remembered(hasTextAnywhere);
const isPreserved = remembered((tree, element): boolean => {
  const attribute = tree.memo(usesXmlSpace) ? tree.attribute(element, "xml:space") : NONE;
  if (attribute !== NONE) return tree.rawValue(attribute) === "preserve";
  return isCodeElement(tree, element) || isPreserved(tree, tree.parents[element]);
});

export function spacingOf(tree: Tree, element: number): Spacing {
  return isPreserved(tree, element) ? "preserved" : isMixed(tree, element) ? "mixed" : "formatting";
}

/** Whether every space in a node counts: it is CDATA, or text in code or under `xml:space="preserve"`. */
export function isVerbatim(tree: Tree, node: number): boolean {
  const kind = tree.kinds[node];
  return kind === Kind.CData || (kind === Kind.Text && isPreserved(tree, tree.parents[node]));
}

export function collapseSpace(text: string): string {
  return text.replace(/[ \t\r\n]+/g, " ");
}

export function trimSpace(text: string): string {
  return collapseSpace(text).replace(/^ | $/g, "");
}

/** The value of a node other than an element, in one spelling. */
export function canonicalValue(tree: Tree, node: number): string {
  const kind = tree.kinds[node];
  if (kind === Kind.Line) return tree.bytes.toString("latin1", tree.offsets[node], tree.offsets[node + 1]);
  if (kind === Kind.Attribute) return canonicalReferences(normalizeAttributeSpace(tree.rawValue(node)));
  const raw = normalizeLineEnds(tree.rawValue(node));
  // The declared encoding is how the file is spelled, not what it says.
  if (kind === Kind.Declaration) return raw.replace(/encoding\s*=\s*("[^"]*"|'[^']*')|["'\s]/g, "");
  return kind === Kind.Text ? canonicalReferences(raw) : raw;
}

function isFirstChild(tree: Tree, node: number): boolean {
  return tree.kinds[node - 1] === Kind.Start || tree.kinds[node - 1] === Kind.Attribute;
}

/**
 * The value with its wrapping taken out. Whitespace that holds a line break, or could be swapped for one, is wrapping;
 * whether there is any between text and an inline neighbour is content.
 */
function unwrapped(tree: Tree, node: number, value: string): string {
  const kind = tree.kinds[node];
  if (kind !== Kind.Text) return trimSpace(value);
  let text = collapseSpace(value);
  if (isFirstChild(tree, node)) text = text.replace(/^ /, "");
  return tree.kinds[node + 1] === Kind.End ? text.replace(/ $/, "") : text;
}

/** For raw attribute values that a parser reads differently. Their spaces count, unless a value is wrapped. */
function compareAttributes(before: string, after: string): Likeness {
  const isWrapped = /[\r\n]/.test(before + after);
  const haveSameWords = canonicalReferences(trimSpace(before)) === canonicalReferences(trimSpace(after));
  return isWrapped && haveSameWords ? "rewrapped" : "different";
}

/** Compares the values of two nodes of one kind, other than elements. */
export function compareValues(a: Tree, x: number, b: Tree, y: number): Likeness {
  if (sameRange(a.bytes, a.valueStart(x), a.valueEnd(x), b.bytes, b.valueStart(y), b.valueEnd(y))) return "same";
  const [before, after] = [canonicalValue(a, x), canonicalValue(b, y)];
  if (before === after) return "same";
  if (a.kinds[x] === Kind.Attribute) return compareAttributes(a.rawValue(x), b.rawValue(y));
  if (a.kinds[x] === Kind.Line || isVerbatim(a, x) || isVerbatim(b, y)) return "different";
  if (unwrapped(a, x, before) !== unwrapped(b, y, after)) return "different";
  return a.kinds[x] === Kind.Text && changesLayout(b, y, before, after) ? "different" : "rewrapped";
}

/**
 * Whether text with the same words may be a program that now means something else: a line has moved in or out relative
 * to the others, or the lines of an unevenly indented text are broken in other places. Editors indent prose unevenly
 * around inline elements, so there only the first sign counts, and only for what does not read as prose.
 */
function changesLayout(tree: Tree, node: number, before: string, after: string): boolean {
  const isAlone = isFirstChild(tree, node) && tree.kinds[node + 1] === Kind.End;
  if (hasSameLines(before, after)) return !isIndentedAlike(before, after) && (isAlone || !readsAsProse(after));
  return isAlone && isIndentedUnevenly(before) && isIndentedUnevenly(after);
}

/** The event's lead where it is text and not formatting; else "". */
export function significantLead(tree: Tree, event: number): string {
  const kind = tree.kinds[event];
  if (kind === Kind.Attribute || tree.start(event) === tree.offsets[event]) return "";
  if (kind === Kind.End && tree.bytes[tree.start(event)] !== 0x3c) return "";
  const parent = tree.parents[event];
  if (isPreserved(tree, parent)) return normalizeLineEnds(tree.lead(event));
  const atEdge = isFirstChild(tree, event);
  // A blank on one line that is all an element holds is its value: <separator> </separator>.
  if (kind === Kind.End) return atEdge && !/[\r\n]/.test(tree.lead(event)) ? tree.lead(event) : "";
  return !atEdge && isMixed(tree, parent) ? " " : "";
}

export function sameName(a: Tree, x: number, b: Tree, y: number): boolean {
  return sameRange(a.bytes, a.nameStart(x), a.nameEnd(x), b.bytes, b.nameStart(y), b.nameEnd(y));
}

export function sameLead(a: Tree, x: number, b: Tree, y: number): boolean {
  if (sameRange(a.bytes, a.offsets[x], a.start(x), b.bytes, b.offsets[y], b.start(y))) return true;
  // Asking whether the parent has text could mean reading all of a large file, and would not change this answer.
  if (isPlainGap(a, x) && isPlainGap(b, y)) return true;
  return significantLead(a, x) === significantLead(b, y);
}

/** Whether an event follows a sibling after whitespace whose amount does not count. */
function isPlainGap(tree: Tree, event: number): boolean {
  const isBetweenSiblings = tree.kinds[event] !== Kind.End && !isFirstChild(tree, event);
  return isBetweenSiblings && tree.start(event) > tree.offsets[event] && !isPreserved(tree, tree.parents[event]);
}

/** Whether two events of one kind say the same, however they are laid out. Leads are not compared. */
export function sameEvent(a: Tree, x: number, b: Tree, y: number): boolean {
  const kind = a.kinds[x];
  if (kind === Kind.End) return sameName(a, a.parents[x], b, b.parents[y]);
  if ((kind === Kind.Start || kind === Kind.Attribute) && !sameName(a, x, b, y)) return false;
  return kind === Kind.Start || kind === Kind.Document || compareValues(a, x, b, y) !== "different";
}

/** Whether two nodes differ in nothing but formatting and wrapping. */
export function sameContent(a: Tree, x: number, b: Tree, y: number): boolean {
  if (a.kinds[x] !== b.kinds[y]) return false;
  if (a.sameBytes(x, b, y)) return true;
  if (!sameEvent(a, x, b, y)) return false;
  if (x !== DOCUMENT && !a.isElement(x)) return true;
  const [ours, theirs] = [contentChildren(a, x), contentChildren(b, y)];
  if (ours.length !== theirs.length || !sameAttributes(a, x, b, y)) return false;
  for (let index = 0; index < ours.length; index++) {
    if (!sameLead(a, ours[index], b, theirs[index]) || !sameContent(a, ours[index], b, theirs[index])) return false;
  }
  return x === DOCUMENT || sameLead(a, a.ends[x], b, b.ends[y]);
}

/** The children, less the XML declaration and the whitespace that ends the file. */
export function contentChildren(tree: Tree, node: number): number[] {
  const children = tree.children(node);
  if (node !== DOCUMENT) return children;
  return children.filter((child) => tree.kinds[child] !== Kind.Space && tree.kinds[child] !== Kind.Declaration);
}

export function attributesByName(tree: Tree, element: number): Map<string, number> {
  return new Map(tree.attributes(element).map((attribute) => [tree.name(attribute), attribute]));
}

/** Whether an attribute only repeats a namespace declaration that is in force already. */
function isRedundantDeclaration(tree: Tree, attribute: number): boolean {
  const prefix = declaredPrefix(tree.name(attribute));
  if (prefix === undefined) return false;
  const element = tree.parents[attribute];
  return namespaceOf(scopeAt(tree, element), prefix) === namespaceOf(scopeAt(tree, tree.parents[element]), prefix);
}

export function sameAttributes(a: Tree, x: number, b: Tree, y: number): boolean {
  const [olds, news] = [attributesByName(a, x), attributesByName(b, y)];
  return (
    [...olds].every(([name, old]) => {
      const partner = news.get(name);
      return partner === undefined ? isRedundantDeclaration(a, old) : compareValues(a, old, b, partner) !== "different";
    }) && [...news].every(([name, attribute]) => olds.has(name) || isRedundantDeclaration(b, attribute))
  );
}
