// Tells programs and other laid-out text, whose whitespace is content, from prose, whose wrapping is not.
import { Kind } from "./events.js";
import type { Tree } from "./tree.js";

const LISTINGS = ["pre", "programlisting", "codeblock", "literallayout", "msgblock", "sourcecode"];
/** Some vocabularies use these names for plain containers, as Android does `style`, so they must hold text. */
const CODE_IF_TEXT = ["screen", "script", "style", "synopsis", "lines", "eg", "artwork", "textarea", "listing"];

export const CODE_NAMES: ReadonlySet<string> = new Set([...LISTINGS, ...CODE_IF_TEXT]);

export function hasText(tree: Tree, element: number): boolean {
  for (let child = element + 1; child < tree.ends[element]; child = tree.ends[child] + 1) {
    if (tree.kinds[child] === Kind.Text) return true;
  }
  return false;
}

/** What is known of a tree's elements from outside it. */
interface Notes {
  hasUnreadText?: (element: number) => boolean;
  isVerbatim?: (element: number) => boolean;
}

const notes = (): Notes => ({});

/** For a tree that is an excerpt of a file: how to find out whether an element has text in the part that is left out. */
export function noteUnreadText(tree: Tree, lookUp: (element: number) => boolean): void {
  tree.memo(notes).hasUnreadText = lookUp;
}

/** Like `hasText`, but true of the whole file. In an excerpt that may mean reading all of the element. */
export function hasTextAnywhere(tree: Tree, element: number): boolean {
  return hasText(tree, element) || (tree.memo(notes).hasUnreadText?.(element) ?? false);
}

/** Says in which elements of a tree its format makes every space count. Call it before anything is compared. */
export function noteVerbatim(tree: Tree, isVerbatim: (element: number) => boolean): void {
  tree.memo(notes).isVerbatim = isVerbatim;
}

export function isCodeElement(tree: Tree, element: number): boolean {
  if (tree.memo(notes).isVerbatim?.(element)) return true;
  const name = tree.localName(element);
  return CODE_NAMES.has(name) && (LISTINGS.includes(name) || hasTextAnywhere(tree, element));
}

const TAB_WIDTH = 8;

function widthOf(indent: string): number {
  let width = 0;
  for (const character of indent) width += character === "\t" ? TAB_WIDTH - (width % TAB_WIDTH) : 1;
  return width;
}

/** The indentation of each line that is not blank. The first line has none, since it follows markup. */
export function indentsOf(text: string): string[] {
  return Array.from(text.matchAll(/\n([ \t]*)(?=[^ \t\r\n])/g), ([, indent]) => indent);
}

/** How far each line stands to the right of the leftmost one. */
function relativeIndents(text: string): number[] {
  const widths = indentsOf(text).map(widthOf);
  const margin = widths.reduce((least, width) => Math.min(least, width), Number.POSITIVE_INFINITY);
  return widths.map((width) => width - margin);
}

/** Whether some lines are indented further than others. */
export function isIndentedUnevenly(text: string): boolean {
  return relativeIndents(text).some((width) => width > 0);
}

/** Whether two texts have the same lines, leaving aside their indentation and the blank ones at the ends. */
export function hasSameLines(before: string, after: string): boolean {
  const unindented = (text: string): string => text.replace(/[ \t]*\r?\n[ \t]*/g, "\n").trim();
  return unindented(before) === unindented(after);
}

/** Whether the lines of two texts stand alike relative to each other, even if all of them have shifted. */
export function isIndentedAlike(before: string, after: string): boolean {
  const [one, other] = [relativeIndents(before), relativeIndents(after)];
  return one.length === other.length
    ? one.every((width, at) => width === other[at])
    : ![...one, ...other].some(Boolean);
}

const MIN_WORDS_ON_A_LINE_OF_PROSE = 5;

/** Whether a text has the long lines of words that sentences make, and programs seldom do. */
export function readsAsProse(text: string): boolean {
  const lines = text.split("\n").filter((line) => /[^\s<>]/.test(line));
  const words = text.match(/(?<=^|\s)\p{L}+[,.]?(?=\s|$)/gu) ?? [];
  return words.length >= MIN_WORDS_ON_A_LINE_OF_PROSE * (lines.length - 1);
}
