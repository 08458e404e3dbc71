import { cached } from "../util/collections.js";
import { canonicalReferences } from "./references.js";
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

/** `attributes` are names and raw values. */
export function extendScope(outer: Scope, attributes: Iterable<readonly [string, string]>): Scope {
  let scope: Map<string, string> | undefined;
  for (const [name, raw] of attributes) {
    const prefix = declaredPrefix(name);
    if (prefix === undefined) continue;
    scope ??= new Map(outer);
    scope.set(prefix, canonicalReferences(raw).replaceAll("&amp;", "&"));
  }
  return scope ?? outer;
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

const scopes = new WeakMap<Tree, Map<number, Scope>>();
const declaresAny = new WeakMap<Tree, boolean>();

/** The bindings in force inside an element. */
export function scopeAt(tree: Tree, element: number): Scope {
  if (element <= DOCUMENT || !cached(declaresAny, tree, () => tree.bytes.includes("xmlns"))) return OUTERMOST_SCOPE;
  return cached(
    cached(scopes, tree, () => new Map<number, Scope>()),
    element,
    () => {
      const declarations = tree.attributes(element).filter((attribute) => tree.bytes[tree.start(attribute)] === 0x78);
      return extendScope(
        scopeAt(tree, tree.parents[element]),
        declarations.map((node) => [tree.name(node), tree.rawValue(node)]),
      );
    },
  );
}
