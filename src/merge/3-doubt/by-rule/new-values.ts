import { type Pattern, textOfNode } from "../../../formats/patterns.js";
import { soleText } from "../../../match/keys.js";
import type { Matching } from "../../../match/matching.js";
import { cached } from "../../../util/collections.js";
import { Kind } from "../../../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../../../xml/tree.js";

const known = new WeakMap<Matching, number[]>();

/** The elements and attributes of a side that fit a pattern, and are not byte for byte what they were in the base. */
export function touchedNodes(matching: Matching, pattern: Pattern): number[] {
  const { a, b, backward } = matching;
  if (pattern.isEmpty) return [];
  const touched = cached(known, matching, () => {
    const found: number[] = [];
    for (let y = 1; y < b.count; y++) {
      if (backward[y] !== NONE && b.kinds[y] !== Kind.End && a.sameBytes(backward[y], b, y)) y = b.ends[y];
      else if (b.isElement(y) || b.kinds[y] === Kind.Attribute) found.push(y);
    }
    return found;
  });
  return touched.filter((node) => pattern.has(b, node));
}

/** Those of them that the side added, or gave another value. */
export function newValues(matching: Matching, pattern: Pattern): number[] {
  const { a, b, backward } = matching;
  return touchedNodes(matching, pattern).filter(
    (y) => backward[y] === NONE || textOfNode(a, backward[y]) !== textOfNode(b, y),
  );
}

/** The node to hold so that an attribute's or an element's value is held. */
export function holderOfValue(tree: Tree, node: number): number {
  return tree.isElement(node) && soleText(tree, node) !== NONE ? soleText(tree, node) : node;
}

/** The nearest element that fits a pattern above an element, or above an attribute's element; else the document. */
export function scopeOf(tree: Tree, node: number, scopes: Pattern): number {
  let scope = tree.parents[tree.isElement(node) ? node : tree.parents[node]];
  while (scope !== DOCUMENT && !scopes.has(tree, scope)) scope = tree.parents[scope];
  return scope;
}
