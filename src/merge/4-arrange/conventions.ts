// What a document shows about how its authors lay out an element's children.
import { Kind } from "../../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";

const MAX_EXAMPLES = 20;

/** Whether comments among an element's children head groups of them, and are not each about a single one. */
export function commentsAreHeadings(tree: Tree, element: number): boolean {
  if (element === NONE) return false;
  const pattern = tree.children(element).map((child) => (tree.kinds[child] === Kind.Comment ? "c" : "e"));
  return /cee+c|ce+cee/.test(pattern.join(""));
}

/**
 * Whether children of one name stand before those of another wherever the parent, or a sibling like it, has both.
 * Schemas often demand such an order.
 */
export function nameComesFirst(tree: Tree, parent: number, first: string, second: string): boolean {
  if (parent <= DOCUMENT) return false;
  const namesakes = tree.children(tree.parents[parent]).filter((node) => tree.name(node) === tree.name(parent));
  const examples = [parent, ...namesakes.slice(0, MAX_EXAMPLES)]
    .map((element) => tree.children(element).map((child) => tree.name(child)))
    .filter((names) => names.includes(first) && names.includes(second));
  return examples.length > 0 && examples.every((names) => names.lastIndexOf(first) < names.indexOf(second));
}
