import { Kind } from "../xml/events.js";
import { defaultAttributes, type InternalSubset, subsetOf } from "../xml/internal-subset.js";
import { bindingsIn, OUTERMOST_SCOPE } from "../xml/namespaces.js";
import { NONE, type Tree } from "../xml/tree.js";

export type Namespaces = Readonly<Record<string, string>>;

/** Every namespace declaration of a document, as prefix and URI, in document order and without repeats. */
export function declarationsOf(tree: Tree): [string, string][] {
  const subset = subsetOf(tree);
  const attributes: [string, string][] = [];
  for (let at = tree.bytes.indexOf("xmlns"); at >= 0; at = tree.bytes.indexOf("xmlns", at + 5)) {
    const event = tree.eventAt(at);
    if (tree.kinds[event] !== Kind.Attribute || tree.start(event) !== at) continue;
    attributes.push([tree.name(event), tree.rawValue(event)]);
  }
  const bindings = [...bindingsIn(attributes, subset), ...defaultBindings(subset)];
  return [...new Map(bindings.map((binding) => [binding.join(" "), binding])).values()];
}

/** The declarations that a DOCTYPE makes as default attributes. */
export function defaultBindings(subset: InternalSubset): [string, string][] {
  return [...subset.attributes.keys()].flatMap((element) => bindingsIn(defaultAttributes(subset, element), subset));
}

/** What the prefixes of a query mean: as the user binds them, else as the document first does. */
export function queryScope(
  declarations: readonly (readonly [string, string])[],
  given: Namespaces = {},
): Map<string, string> {
  return new Map(
    [...declarations.toReversed(), ...OUTERMOST_SCOPE, ...Object.entries(given)].filter(([prefix]) => prefix !== ""),
  );
}

/** The namespace that all unprefixed elements are in; undefined if they may be in several. */
export function soleDefaultNamespace(
  tree: Tree,
  declarations: readonly (readonly [string, string])[],
): string | undefined {
  const defaults = declarations.filter(([prefix]) => prefix === "");
  if (defaults.length === 0) return "";
  const isOnRoot = tree.attribute(tree.kinds.indexOf(Kind.Start), "xmlns") !== NONE;
  const hasNoPrefix = declarations.filter(([, namespace]) => namespace === defaults[0][1]).length === 1;
  return defaults.length === 1 && isOnRoot && hasNoPrefix ? defaults[0][1] : undefined;
}
