// What counts as content and what as formatting. Commit, diff, blame and merge all ask here, so they agree.
import { sameRange } from "../util/bytes.js";
import { cached } from "../util/collections.js";
import { Kind } from "./events.js";
import { canonicalReferences, normalizeLineEnds } from "./references.js";
import { DOCUMENT, NONE, type Tree } from "./tree.js";

/** What the whitespace directly inside an element means. */
export type Spacing = "formatting" | "mixed" | "preserved";

/** "same" allows another spelling: quotes, line ends, character references. */
export type Likeness = "same" | "rewrapped" | "different";

const spacings = new WeakMap<Tree, Map<number, Spacing>>();
const usesXmlSpace = new WeakMap<Tree, boolean>();

export function spacingOf(tree: Tree, element: number): Spacing {
  if (element <= DOCUMENT) return "formatting";
  const known = cached(spacings, tree, () => new Map<number, Spacing>());
  if (tree.size(element) < 32 && !mayPreserve(tree)) return hasText(tree, element) ? "mixed" : "formatting";
  return cached(known, element, () => {
    if (isPreserved(tree, element)) return "preserved";
    return hasText(tree, element) ? "mixed" : "formatting";
  });
}

function mayPreserve(tree: Tree): boolean {
  return cached(usesXmlSpace, tree, () => tree.bytes.includes("xml:space"));
}

function isPreserved(tree: Tree, element: number): boolean {
  if (!mayPreserve(tree)) return false;
  const attribute = tree.attribute(element, "xml:space");
  if (attribute !== NONE) return tree.rawValue(attribute) === "preserve";
  return spacingOf(tree, tree.parents[element]) === "preserved";
}

function hasText(tree: Tree, element: number): boolean {
  for (let child = element + 1; child < tree.ends[element]; child = tree.ends[child] + 1) {
    if (tree.kinds[child] === Kind.Text) return true;
  }
  return false;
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
  const raw = normalizeLineEnds(tree.rawValue(node));
  // The declared encoding is how the file is spelled, not what it says.
  if (kind === Kind.Declaration) return raw.replace(/encoding\s*=\s*("[^"]*"|'[^']*')|["'\s]/g, "");
  return kind === Kind.Text || kind === Kind.Attribute ? canonicalReferences(raw) : raw;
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

/** A parser reads a line break in an attribute as a space. Other spaces count, unless the value is wrapped. */
function compareAttributes(before: string, after: string): Likeness {
  const [one, other] = [before, after].map((raw) => raw.replace(/\r\n|[\t\n\r]/g, " "));
  if (canonicalReferences(one) === canonicalReferences(other)) return "same";
  const isWrapped = /[\r\n]/.test(before + after);
  return isWrapped && canonicalReferences(trimSpace(one)) === canonicalReferences(trimSpace(other))
    ? "rewrapped"
    : "different";
}

/** Compares the values of two nodes of one kind, other than elements. */
export function compareValues(a: Tree, x: number, b: Tree, y: number): Likeness {
  if (sameRange(a.bytes, a.valueStart(x), a.valueEnd(x), b.bytes, b.valueStart(y), b.valueEnd(y))) return "same";
  const [before, after] = [canonicalValue(a, x), canonicalValue(b, y)];
  if (before === after) return "same";
  if (a.kinds[x] === Kind.Attribute) return compareAttributes(a.rawValue(x), b.rawValue(y));
  if (a.kinds[x] === Kind.Line || (b.isText(y) && spacingOf(b, b.parents[y]) === "preserved")) return "different";
  return unwrapped(a, x, before) === unwrapped(b, y, after) ? "rewrapped" : "different";
}

/** The event's lead where it is text and not formatting; else "". */
export function significantLead(tree: Tree, event: number): string {
  const kind = tree.kinds[event];
  if (kind === Kind.Attribute || tree.start(event) === tree.offsets[event]) return "";
  if (kind === Kind.End && tree.bytes[tree.start(event)] !== 0x3c) return "";
  const spacing = spacingOf(tree, tree.parents[event]);
  if (spacing === "preserved") return normalizeLineEnds(tree.lead(event));
  const atEdge = isFirstChild(tree, event);
  // A blank on one line that is all an element holds is its value: <separator> </separator>.
  if (kind === Kind.End) return atEdge && !/[\r\n]/.test(tree.lead(event)) ? tree.lead(event) : "";
  return spacing === "mixed" && !atEdge ? " " : "";
}

export function sameName(a: Tree, x: number, b: Tree, y: number): boolean {
  return sameRange(a.bytes, a.nameStart(x), a.nameEnd(x), b.bytes, b.nameStart(y), b.nameEnd(y));
}

export function sameLead(a: Tree, x: number, b: Tree, y: number): boolean {
  if (sameRange(a.bytes, a.offsets[x], a.start(x), b.bytes, b.offsets[y], b.start(y))) return true;
  return significantLead(a, x) === significantLead(b, y);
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

export function sameAttributes(a: Tree, x: number, b: Tree, y: number): boolean {
  const [ours, theirs] = [a.attributes(x), attributesByName(b, y)];
  return (
    ours.length === theirs.size &&
    ours.every((attribute) => {
      const partner = theirs.get(a.name(attribute));
      return partner !== undefined && compareValues(a, attribute, b, partner) !== "different";
    })
  );
}
