import { DOCUMENT, type Tree } from "../xml/tree.js";
import type { KeyFields, KeyRules } from "./keys.js";

/** What the configuration says of some files. Elements are named by patterns: `item`, `list/item`, `/root/*`. */
export interface RuleSet {
  readonly keys?: Readonly<Record<string, KeyFields>> | undefined;
  /** XPath expressions for nodes whose changes a diff leaves out. */
  readonly ignore?: readonly string[] | undefined;
  /** Elements whose children's order means nothing. */
  readonly unordered?: readonly string[] | undefined;
}

export interface DocumentRules {
  readonly keys: KeyRules | undefined;
  readonly ignore: readonly string[];
  readonly isUnordered: (tree: Tree, element: number) => boolean;
}

function elementMatcher(pattern: string): (tree: Tree, element: number) => boolean {
  const isAbsolute = /^\/[^/]/.test(pattern);
  const steps = pattern.replace(/^\/+/, "").split("/").reverse();
  return (tree, element) => {
    let node = element;
    for (const step of steps) {
      if (node === DOCUMENT || (step !== "*" && step !== tree.name(node) && step !== tree.localName(node)))
        return false;
      node = tree.parents[node];
    }
    return !isAbsolute || node === DOCUMENT;
  };
}

/** Where several rules give an element a key, the last one wins. */
export function compileRules(sets: readonly RuleSet[]): DocumentRules {
  const keys = sets
    .flatMap((set) => Object.entries(set.keys ?? {}))
    .map(([pattern, fields]) => ({ matches: elementMatcher(pattern), fields }));
  const unordered = sets.flatMap((set) => set.unordered ?? []).map(elementMatcher);
  return {
    keys:
      keys.length === 0 ? undefined : (tree, element) => keys.findLast(({ matches }) => matches(tree, element))?.fields,
    ignore: sets.flatMap((set) => set.ignore ?? []),
    isUnordered: (tree, element) => unordered.some((matches) => matches(tree, element)),
  };
}
