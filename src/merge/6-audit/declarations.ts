// Every prefix and entity that the result uses is still declared.
import { hasCode } from "../../errors.js";
import { append } from "../../util/collections.js";
import { checkWellFormed } from "../../xml/document.js";
import { Kind } from "../../xml/events.js";
import { declarationName, declaredPrefix, isUnbound, namespaceOf, scopeAt, splitName } from "../../xml/namespaces.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import { type AuditedDocument, changedElements, type Documents, type Finding } from "./documents.js";

/** Why a text is not well-formed, or else the entities that it uses and does not declare. */
export function parseResult(text: string): { fault: string } | { undeclaredEntities: string[] } {
  try {
    return { undeclaredEntities: [...checkWellFormed(text, "").undeclaredEntities.keys()] };
  } catch (error) {
    if (!hasCode(error, "malformed-xml", "limit")) throw error;
    return { fault: `together, the changes are not well-formed (${error.message.replace(/^(:\d+:\d+)?: /, "")})` };
  }
}

/** The changed nodes that use each prefix: in their names, or at the start of a value, as `xsi:type="p:Book"` does. */
function prefixUses(document: AuditedDocument): Map<string, number[]> {
  const { tree } = document;
  const uses = new Map<string, number[]>();
  for (const element of changedElements(document)) {
    for (const node of [element, ...tree.attributes(element)]) {
      if (declaredPrefix(tree.name(node)) !== undefined) continue;
      const inValue = node === element ? undefined : /^([\w.-]+):[\w.-]+$/.exec(tree.rawValue(node))?.[1];
      for (const prefix of [splitName(tree.name(node))[0], inValue]) if (prefix) append(uses, prefix, node);
    }
  }
  return uses;
}

function elementOf(tree: Tree, node: number): number {
  return tree.isElement(node) ? node : tree.parents[node];
}

export function checkPrefixes({ sides, result }: Documents): Finding[] {
  const isUnboundAt = (tree: Tree, node: number, prefix: string): boolean =>
    isUnbound(namespaceOf(scopeAt(tree, elementOf(tree, node)), prefix));
  const unbound = [...prefixUses(result)].filter(([prefix, nodes]) =>
    nodes.some((node) => isUnboundAt(result.tree, node, prefix)),
  );
  const onSides = unbound.length > 0 ? sides.map(prefixUses) : [];
  return unbound.flatMap(([prefix]) => {
    const uses = onSides.map((byPrefix) => byPrefix.get(prefix) ?? []);
    if (sides.some(({ tree }, side) => uses[side].some((node) => isUnboundAt(tree, node, prefix)))) return [];
    const involved = sides.map(({ tree }, side) => {
      const around = new Set(uses[side].flatMap((node) => tree.path(elementOf(tree, node))));
      const declarations = [...around].map((element) => tree.attribute(element, declarationName(prefix)));
      return [...uses[side], ...declarations.filter((node) => node !== NONE)];
    });
    return [{ reason: `together, the changes leave the prefix ${prefix} unbound`, involved }];
  });
}

/** `undeclared` are those that the result lacks and the sides do not. */
export function checkEntities({ sides }: Documents, undeclared: readonly string[]): Finding[] {
  return undeclared.map((name) => {
    const involved = sides.map(({ tree }) => {
      const uses: number[] = [];
      for (let at = tree.bytes.indexOf(`&${name};`); at >= 0; at = tree.bytes.indexOf(`&${name};`, at + 1))
        uses.push(tree.eventAt(at));
      return [...uses, ...tree.children(DOCUMENT).filter((node) => tree.kinds[node] === Kind.Doctype)];
    });
    return { reason: `together, the changes leave the entity &${name}; undeclared`, involved };
  });
}
