// A result is checked before it is called clean.

import { hasCode } from "../errors.js";
import type { Rules } from "../formats/rules.js";
import { ownKey } from "../match/keys.js";
import { checkWellFormed, treeOf } from "../xml/document.js";
import { Kind } from "../xml/events.js";
import { declaredPrefix, isUnbound, namespaceOf, scopeAt, splitName } from "../xml/namespaces.js";
import type { Tree } from "../xml/tree.js";
import { elementsById } from "./identity.js";

function unboundPrefixes(tree: Tree): Set<string> {
  const prefixes = new Set<string>();
  for (let event = 1; event < tree.count; event++) {
    const kind = tree.kinds[event];
    const name = kind === Kind.Start || kind === Kind.Attribute ? tree.name(event) : "";
    if (!name.includes(":") || declaredPrefix(name) !== undefined) continue;
    const [prefix] = splitName(name);
    if (isUnbound(namespaceOf(scopeAt(tree, kind === Kind.Start ? event : tree.parents[event]), prefix)))
      prefixes.add(prefix);
  }
  return prefixes;
}

function undeclaredEntities(tree: Tree): Set<string> {
  const text = tree.bytes.toString();
  return new Set(/&(?!#|(lt|gt|amp|quot|apos);)/.test(text) ? checkWellFormed(text, "").undeclaredEntities.keys() : []);
}

function duplicateKeys(tree: Tree, rules: Rules): Set<string> {
  const [seen, duplicates] = [new Set<string>(), new Set<string>()];
  for (let event = tree.kinds.indexOf(Kind.Start); event >= 0; event = tree.kinds.indexOf(Kind.Start, event + 1)) {
    const key = ownKey(tree, event, rules)?.text.replaceAll("\0", " ");
    if (key === undefined) continue;
    const described = `<${tree.name(event)}> with ${key}`;
    if (seen.size === seen.add(`${tree.parents[event]} ${described}`).size) duplicates.add(described);
  }
  return duplicates;
}

/** Why the merged text cannot be trusted; undefined if it can. A fault that an input has too is not the merge's. */
export function faultIn(text: string, inputs: readonly Tree[], rules: Rules): string | undefined {
  const malformed = malformation(text);
  if (malformed) return malformed;
  const tree = treeOf(Buffer.from(text), "");
  const firstNew = (find: (candidate: Tree) => Set<string>): string | undefined => {
    const found = [...find(tree)];
    const known = found.length > 0 ? inputs.map(find) : [];
    return found.find((item) => !known.some((items) => items.has(item)));
  };
  const prefix = firstNew(unboundPrefixes);
  if (prefix !== undefined) return `together, the changes leave the prefix ${prefix} unbound`;
  const entity = firstNew(undeclaredEntities);
  if (entity !== undefined) return `together, the changes leave the entity &${entity}; undeclared`;
  const key = firstNew((candidate) => duplicateKeys(candidate, rules));
  if (key !== undefined) return `together, the changes make two of ${key}`;
  return !elementsById(tree) && inputs.every(elementsById)
    ? "together, the changes give two elements one id"
    : undefined;
}

export function malformation(text: string): string | undefined {
  try {
    checkWellFormed(text, "");
    return undefined;
  } catch (error) {
    if (!hasCode(error, "malformed-xml", "limit")) throw error;
    return `together, the changes are not well-formed (${error.message.replace(/^(:\d+:\d+)?: /, "")})`;
  }
}
