// What a DOCTYPE's own declarations say about the document. Every XML parser must heed them, validating or not.
import { cached } from "../util/collections.js";
import { declaredEntities, type EntityDeclarations } from "./entities.js";
import { Kind } from "./events.js";
import type { Tree } from "./tree.js";

export interface AttributeRule {
  /** Its type is not CDATA, so spaces at its ends go and runs of them become one. */
  readonly isTokens: boolean;
  /** The raw value that it has where it is not written. */
  readonly default: string | undefined;
}

export interface InternalSubset {
  readonly entities: EntityDeclarations;
  /** By element name and then attribute name, the declarations that make a difference. */
  readonly attributes: ReadonlyMap<string, ReadonlyMap<string, AttributeRule>>;
}

const LITERAL = `"[^"]*"|'[^']*'`;
/** Comments, instructions and literals are matched too, so that a declaration inside one is passed over. */
const ATTRIBUTE_LIST = new RegExp(
  `<!--.*?-->|<\\?.*?\\?>|<!ATTLIST\\s+([^\\s>]+)((?:[^>"']|${LITERAL})*)>|${LITERAL}`,
  "gs",
);
const DEFINITION = new RegExp(
  `(\\S+)\\s+((?:NOTATION\\s+)?\\([^)]*\\)|\\S+)\\s+(?:#REQUIRED|#IMPLIED|(?:#FIXED\\s+)?(${LITERAL}))`,
  "g",
);

export function readSubset(doctype: string): InternalSubset {
  const attributes = new Map<string, Map<string, AttributeRule>>();
  const declared = new Set<string>();
  for (const [, element, definitions = ""] of doctype.matchAll(ATTRIBUTE_LIST)) {
    for (const [, name, type, literal] of definitions.matchAll(DEFINITION)) {
      // The first declaration of an attribute is the one that counts.
      if (declared.has(`${element} ${name}`)) continue;
      declared.add(`${element} ${name}`);
      const rule = { isTokens: type !== "CDATA", default: literal?.slice(1, -1) };
      if (rule.isTokens || rule.default !== undefined) cached(attributes, element, () => new Map()).set(name, rule);
    }
  }
  return { entities: declaredEntities(doctype), attributes };
}

const NO_SUBSET: InternalSubset = { entities: new Map(), attributes: new Map() };

function findSubset(tree: Tree): InternalSubset {
  let event = 1;
  while (event < tree.count && tree.kinds[event] !== Kind.Doctype && tree.kinds[event] !== Kind.Start) event++;
  return tree.kinds[event] === Kind.Doctype ? readSubset(tree.source(event)) : NO_SUBSET;
}

export function subsetOf(tree: Tree): InternalSubset {
  return tree.memo(findSubset);
}

/** The names and raw values of the attributes that an element has where it does not write them. */
export function defaultAttributes({ attributes }: InternalSubset, element: string): [name: string, raw: string][] {
  const rules = [...(attributes.get(element) ?? [])];
  return rules.flatMap(([name, rule]): [string, string][] =>
    rule.default === undefined ? [] : [[name, rule.default]],
  );
}

export function normalizeTokens(value: string): string {
  return value.replace(/ +/g, " ").replace(/^ | $/g, "");
}
