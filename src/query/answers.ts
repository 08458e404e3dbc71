// The three ways to answer XPath for one file. All give the same answer.

import { EntityExpander } from "../xml/entities.js";
import { Kind } from "../xml/events.js";
import { subsetOf } from "../xml/internal-subset.js";
import type { Tree } from "../xml/tree.js";
import type { Namespaces } from "../xpath/bindings.js";
import { DomNode, positionalXPath } from "../xpath/dom.js";
import { evaluate, type Item } from "../xpath/evaluate.js";
import type { Query } from "../xpath/syntax.js";
import { Walker } from "../xpath/walk.js";
import type { IndexedDocument } from "./indexed-document.js";
import { Positions } from "./positions.js";
import { compileQuery } from "./sql.js";

export interface Match {
  /** Absolute and positional. Null where the expression gives a value, such as a number. */
  readonly xpath: string | null;
  /** As it stands in the file. */
  readonly source: string;
  /** XPath's string value. */
  readonly text: string;
}

export interface Found {
  readonly count: number;
  readonly matches: readonly Match[];
}

interface Wishes {
  readonly namespaces?: Namespaces | undefined;
  readonly limit?: number | undefined;
}

function matchOf(item: Item): Match {
  return item instanceof DomNode
    ? { xpath: positionalXPath(item), source: item.source, text: item.value }
    : { xpath: null, source: String(item), text: String(item) };
}

function counted(count: number, limit: number | undefined): Found {
  return { count: 1, matches: [matchOf(count)].slice(0, limit) };
}

export function answerByFontoxpath(xpath: string, tree: Tree, file: string, { namespaces, limit }: Wishes): Found {
  const items = evaluate(xpath, tree, file, namespaces);
  return { count: items.length, matches: items.slice(0, limit).map(matchOf) };
}

/** Throws Unsupported where the document needs fontoxpath. */
export function answerByWalking(query: Query, tree: Tree, file: string, { namespaces, limit }: Wishes): Found {
  const walker = new Walker(tree, file, namespaces);
  const nodes = walker.select(query);
  if (query.counts) return counted(nodes.length, limit);
  return { count: nodes.length, matches: nodes.slice(0, limit).map((node) => matchOf(walker.domNode(node))) };
}

/** Throws Unsupported where the query or the document needs another way. */
export function answerBySql(
  query: Query,
  document: IndexedDocument,
  { namespaces, limit }: Wishes,
): Found & { readonly sql: string } {
  const { sql, count, nodes } = compileQuery(query, document, namespaces);
  if (query.counts) return { sql, ...counted(count(), limit) };
  if (limit === 0) return { sql, count: count(), matches: [] };
  const [found, positions] = [nodes(), new Positions(document)];
  const matches = found.slice(0, limit).map((node) => ({ xpath: positions.xpath(node), ...document.content(node) }));
  return { sql, count: found.length, matches };
}

/** An entity that the document uses and that a query cannot see into. */
export function opaqueEntityIn(tree: Tree): string | undefined {
  let expander: EntityExpander | undefined;
  for (let at = tree.bytes.indexOf(0x26); at >= 0; ) {
    const event = tree.eventAt(at);
    const holdsReferences = tree.kinds[event] === Kind.Text || tree.kinds[event] === Kind.Attribute;
    expander ??= new EntityExpander(subsetOf(tree).entities, "");
    const name = holdsReferences ? expander.firstOpaque(tree.rawValue(event)) : undefined;
    if (name !== undefined) return name;
    at = tree.bytes.indexOf(0x26, tree.offsets[event + 1]);
  }
  return undefined;
}
