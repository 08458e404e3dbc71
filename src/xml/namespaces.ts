import { hasCode } from "../errors.js";
import { cached } from "../util/collections.js";
import { type EntityDeclarations, EntityExpander } from "./entities.js";
import { Kind } from "./events.js";
import { defaultAttributes, type InternalSubset, subsetOf } from "./internal-subset.js";
import { DOCUMENT, type Tree } from "./tree.js";

/** Namespace URIs by prefix. The default namespace has the prefix "". */
export type Scope = ReadonlyMap<string, string>;

const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
export const OUTERMOST_SCOPE: Scope = new Map([["xml", XML_NAMESPACE]]);

export function splitName(name: string): [prefix: string, local: string] {
  const colon = name.indexOf(":");
  return colon <= 0 ? ["", name] : [name.slice(0, colon), name.slice(colon + 1)];
}

/** The prefix that an attribute declares; undefined for an ordinary attribute. */
export function declaredPrefix(attributeName: string): string | undefined {
  return attributeName === "xmlns" ? "" : attributeName.startsWith("xmlns:") ? attributeName.slice(6) : undefined;
}

export function declarationName(prefix: string): string {
  return prefix === "" ? "xmlns" : `xmlns:${prefix}`;
}

/** The prefixes and URIs that some attributes, given as names and raw values, declare. */
export function bindingsIn(
  attributes: Iterable<readonly [string, string]>,
  { entities }: InternalSubset,
): [string, string][] {
  return [...attributes].flatMap(([name, raw]): [string, string][] => {
    const prefix = declaredPrefix(name);
    return prefix === undefined ? [] : [[prefix, expandedUri(raw, entities)]];
  });
}

const expandedUris = new WeakMap<EntityDeclarations, Map<string, string>>();

/** Illustrator writes `xmlns="&ns_svg;"`. */
function expandedUri(raw: string, entities: EntityDeclarations): string {
  const known = cached(expandedUris, entities, () => new Map<string, string>());
  return cached(known, raw, () => {
    try {
      return new EntityExpander(entities, "").attribute(raw);
    } catch (error) {
      // Such a document can still be stored, compared and merged.
      if (hasCode(error, "limit")) return raw;
      throw error;
    }
  });
}

/** The bindings in force inside an element that has these attributes, as names and raw values. */
export function extendScope(
  outer: Scope,
  element: string,
  attributes: readonly (readonly [string, string])[],
  subset: InternalSubset,
): Scope {
  const bindings = bindingsIn([...defaultAttributes(subset, element), ...attributes], subset);
  return bindings.length === 0 ? outer : new Map([...outer, ...bindings]);
}

const UNBOUND = "xvc:unbound:";

/** "" is no namespace. A prefix that nothing binds gets a stand-in, so that such names still compare by prefix. */
export function namespaceOf(scope: Scope, prefix: string, isAttribute = false): string {
  if (prefix === "") return isAttribute ? "" : (scope.get("") ?? "");
  return scope.get(prefix) ?? UNBOUND + prefix;
}

export function isUnbound(namespace: string): boolean {
  return namespace.startsWith(UNBOUND);
}

const scopes = (): Map<number, Scope> => new Map();
const declaresAny = (tree: Tree): boolean => tree.bytes.includes("xmlns");

/** The bindings in force inside an element. */
export function scopeAt(tree: Tree, element: number): Scope {
  if (element <= DOCUMENT || !tree.memo(declaresAny)) return OUTERMOST_SCOPE;
  return cached(tree.memo(scopes), element, () => {
    const declarations = tree.attributes(element).filter((attribute) => tree.bytes[tree.start(attribute)] === 0x78);
    return extendScope(
      scopeAt(tree, tree.parents[element]),
      tree.name(element),
      declarations.map((node) => [tree.name(node), tree.rawValue(node)]),
      subsetOf(tree),
    );
  });
}

function addFaultsOfTag(tree: Tree, element: number, faults: Set<string>): void {
  const expandedNames = new Set<string>();
  for (const node of [element, ...tree.attributes(element)]) {
    const name = tree.name(node);
    if (!name.includes(":")) continue;
    const [[prefix, local], scope] = [splitName(name), scopeAt(tree, element)];
    const namespace = namespaceOf(scope, prefix === "xmlns" ? local : prefix);
    if (!/^[^:]+:[^:]+$/.test(name)) faults.add(`${name} is not a prefix and a name`);
    else if (prefix === "xmlns") {
      const isAllowed = namespace !== "" && local !== "xmlns" && (local === "xml") === (namespace === XML_NAMESPACE);
      if (!isAllowed) faults.add(`the prefix ${local} cannot stand for "${namespace}"`);
    } else if (isUnbound(namespace)) faults.add(`the prefix ${prefix} is not declared`);
    else if (expandedNames.has(`${namespace} ${local}`)) faults.add(`an element has ${local} of ${namespace} twice`);
    else if (node !== element) expandedNames.add(`${namespace} ${local}`);
  }
}

/** The ways in which a document breaks the rules of namespaces, each said once, in words that name no place. */
function namespaceFaults(tree: Tree): Set<string> {
  const faults = new Set<string>();
  for (let element = 1; element < tree.count; element++) {
    if (tree.kinds[element] === Kind.Start) addFaultsOfTag(tree, element, faults);
  }
  return faults;
}

/** The first fault of namespaces that the second document has and the first has not. */
export function newNamespaceFault(before: Tree, after: Tree): string | undefined {
  const faults = [...namespaceFaults(after)];
  const known = faults.length > 0 ? namespaceFaults(before) : undefined;
  return faults.find((fault) => !known?.has(fault));
}
