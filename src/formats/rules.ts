import { DOCUMENT, type Tree } from "../xml/tree.js";

/** Where a key's values are, as relative paths: `@id`, `artifactId`, `proto/name`. */
export type KeyFields = readonly string[];

/** One entry of `.xvcrules.json`. Elements are named by patterns: `item`, `list/item`, `/root/*`. */
export interface RuleSet {
  /** For each element pattern, the field or fields of its key. An empty list says that it has no key. */
  readonly keys?: Readonly<Record<string, string | KeyFields>> | undefined;
  /** XPath expressions for nodes whose changes a diff leaves out. */
  readonly ignore?: readonly string[] | undefined;
  /** Elements whose children's order means nothing. */
  readonly unordered?: readonly string[] | undefined;
}

/** All that is known of one file beyond its bytes. Whatever compares or names nodes is given this. */
export interface Rules {
  readonly hasKeys: boolean;
  /** The configured key of an element. [] says that it has none, and undefined that it is to be inferred. */
  keyFields(tree: Tree, element: number): KeyFields | undefined;
  readonly ignore: readonly string[];
  isUnordered(tree: Tree, element: number): boolean;
}

export type RulesByPath = (path: string) => Rules;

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
export function compileRules(sets: readonly RuleSet[]): Rules {
  const keys = sets
    .flatMap((set) => Object.entries(set.keys ?? {}))
    .map(([pattern, fields]) => ({ matches: elementMatcher(pattern), fields: [fields].flat() }));
  const unordered = sets.flatMap((set) => set.unordered ?? []).map(elementMatcher);
  return {
    hasKeys: keys.length > 0,
    keyFields: (tree, element) => keys.findLast(({ matches }) => matches(tree, element))?.fields,
    ignore: sets.flatMap((set) => set.ignore ?? []),
    isUnordered: (tree, element) => unordered.some((matches) => matches(tree, element)),
  };
}

export const NO_RULES: Rules = compileRules([]);
