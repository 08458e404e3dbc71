// A unit is an element that names the next one, as a `<key>` does its value, together with that one. For the length of a
// merge each unit is put in a wrapper, so that it is added, moved and deleted whole. Patterns and XPaths see through it.
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";

export const UNIT_WRAPPER = "xvc.unit";

export interface Unit {
  readonly head: number;
  readonly value: number;
}

type IsHead = (tree: Tree, element: number) => boolean;

export function isUnitWrapper(tree: Tree, node: number): boolean {
  return (
    node > DOCUMENT &&
    tree.isElement(node) &&
    tree.bytes[tree.nameStart(node) + UNIT_WRAPPER.indexOf(".")] === 0x2e &&
    tree.name(node) === UNIT_WRAPPER
  );
}

/** The parent that a node has in the user's document. */
export function realParent(tree: Tree, node: number): number {
  const parent = tree.parents[node];
  return isUnitWrapper(tree, parent) ? tree.parents[parent] : parent;
}

function neighbourElement(tree: Tree, element: number, direction: "previous" | "next"): number {
  const end = tree.ends[tree.parents[element]];
  let node = element;
  do node = direction === "next" ? tree.ends[node] + 1 : tree.previousSibling(node);
  while (node !== NONE && node < end && !tree.isElement(node));
  return node < end ? node : NONE;
}

/** The unit that an element is the head, the value or the wrapper of. */
export function unitOf(tree: Tree, element: number, isHead: IsHead): Unit | undefined {
  if (!tree.isElement(element) || tree.parents[element] === DOCUMENT) return undefined;
  if (isUnitWrapper(tree, element)) return unitOf(tree, element + 1, isHead);
  if (isHead(tree, element)) {
    const value = neighbourElement(tree, element, "next");
    return value === NONE || isHead(tree, value) || isUnitWrapper(tree, value) ? undefined : { head: element, value };
  }
  const head = neighbourElement(tree, element, "previous");
  return head !== NONE && isHead(tree, head) ? { head, value: element } : undefined;
}
