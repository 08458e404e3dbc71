// The one module that touches fontoxpath.

import type { IDomFacade } from "fontoxpath";
import { XvcError } from "../errors.js";
import { namespaceOf } from "../xml/namespaces.js";
import type { Tree } from "../xml/tree.js";
import { declarationsOf, type Namespaces, queryScope, soleDefaultNamespace } from "./bindings.js";
import { COMPARE_NAME, compare } from "./comparison.js";
import { withNumericOrder, withOldConversions } from "./compatibility.js";
import { DomNode, documentNode } from "./dom.js";
import { withPathsHoisted } from "./hoist.js";
import { parseQuery, Unsupported, unlessUnsupported } from "./syntax.js";
import { markOperators, tokenize } from "./tokens.js";
import { Walker } from "./walk.js";

const FACADE = {
  getAllAttributes: (node: DomNode): DomNode[] => node.attributes,
  getAttribute: (node: DomNode, name: string): string | null =>
    node.attributes.find(({ nodeName }) => nodeName === name)?.value ?? null,
  getChildNodes: (node: DomNode): DomNode[] => node.childNodes,
  getData: (node: DomNode): string => node.value,
  getFirstChild: (node: DomNode): DomNode | null => node.childNodes[0] ?? null,
  getLastChild: (node: DomNode): DomNode | null => node.childNodes.at(-1) ?? null,
  getNextSibling: (node: DomNode): DomNode | null => node.nextSibling,
  getPreviousSibling: (node: DomNode): DomNode | null => node.previousSibling,
  getParentNode: (node: DomNode): DomNode | null => node.parentNode,
};

/** Prefixes that fontoxpath binds itself, unless the document does. */
const BUILT_IN_PREFIXES = /^(xs|fn|map|array|math|fontoxpath|local)$/;

/** Makes each unprefixed element name match elements written that way, whatever their default namespace. */
function matchingAnyDefault(expression: string): string {
  const tokens = tokenize(expression);
  const operators = markOperators(tokens);
  let [rewritten, from] = ["", 0];
  tokens.forEach(({ type, text, start, end }, at) => {
    const [previous, next] = [tokens[at - 1]?.text, tokens[at + 1]?.type === "symbol" ? tokens[at + 1].text : ""];
    const isAttribute = previous === "@" || (previous === "::" && tokens[at - 2].text === "attribute");
    const isOtherName = /^(\(|::|\$|\{|#)$/.test(next) || previous === "$" || previous === "?" || /[:{]/.test(text);
    if (type === "name" && !operators[at] && !isAttribute && !isOtherName) {
      rewritten += `${expression.slice(from, start)}*:${text}[name() = '${text}']`;
      from = end;
    }
  });
  return rewritten + expression.slice(from);
}

function badXPath(expression: string, error: unknown): XvcError {
  const message = error instanceof Error ? error.message : String(error);
  const column = /at <>:\d+:(\d+)/.exec(message)?.[1];
  const [, code, detail] = /\b([A-Z]{4}\d{4})[:,]? *(.*)/.exec(message) ?? ["", "", message.split("\n")[0]];
  if (code !== "XPST0003" || column === undefined) {
    return new XvcError("bad-xpath", `bad XPath ${expression}: ${detail}`, { data: { expression } });
  }
  const position = Number(column);
  const found = tokenize(expression).find(({ end }) => end >= position);
  const cause =
    unclosed(expression) ??
    (found ? `cannot go on at "${expression.slice(found.start, found.start + 20)}"` : "it ends too soon");
  const pointed = `bad XPath at character ${position}: ${cause}\n  ${expression}\n  ${" ".repeat(Math.max(0, position - 1))}^`;
  return new XvcError("bad-xpath", pointed, { data: { expression, position } });
}

function unclosed(expression: string): string | undefined {
  const open: string[] = [];
  for (const { type, text } of tokenize(expression)) {
    if (type !== "symbol") continue;
    if (text === '"' || text === "'") return `a string that starts with ${text} is never closed`;
    if (text === "[" || text === "(") open.push(text);
    else if ((text === "]" || text === ")") && open.pop() !== (text === "]" ? "[" : "("))
      return `a ${text} closes nothing`;
  }
  return open.length > 0 ? `a ${open.at(-1)} is never closed` : undefined;
}

export type Item = DomNode | string | number | boolean;

let loaded: typeof import("fontoxpath") | undefined;

/** It is loaded on first use, which takes longer than most commands do. */
function fontoxpath(): typeof import("fontoxpath") {
  if (loaded) return loaded;
  const library: typeof import("fontoxpath") = require("fontoxpath");
  library.registerCustomXPathFunction(
    COMPARE_NAME,
    ["item()*", "xs:string", "item()*"],
    "xs:boolean",
    (_context, left, operator, right) => compare(left, operator, right),
  );
  loaded = library;
  return library;
}

/** The errors of 3.1 for what 1.0 converts: several items or the wrong type, text that is no number, division by zero. */
const WANTS_CONVERSION = /\b(XPTY0004|FORG0001|FORG0003|FORG0005|FORG0006|FOAR0001)\b/;

/** Evaluates XPath 3.1 on a document, with the conversions of XPath 1.0 where it needs them. */
export function evaluate(expression: string, tree: Tree, file: string, namespaces?: Namespaces): Item[] {
  const { evaluateXPath } = fontoxpath();
  const declarations = declarationsOf(tree);
  const scope = queryScope(declarations, namespaces);
  const defaultNamespace = soleDefaultNamespace(tree, declarations);
  const namespaceResolver = (prefix: string): string | null =>
    prefix === ""
      ? defaultNamespace || null
      : BUILT_IN_PREFIXES.test(prefix) && !scope.has(prefix)
        ? null
        : namespaceOf(scope, prefix);
  const run = (text: string, root: DomNode | null): unknown[] =>
    evaluateXPath(text, root, FACADE as unknown as IDomFacade, null, evaluateXPath.ALL_RESULTS_TYPE, {
      namespaceResolver,
      disableCache: true,
    });
  const root = documentNode(tree, file);
  const answer = (text: string): Item[] =>
    run(withPathsHoisted(defaultNamespace === undefined ? matchingAnyDefault(text) : text), root).map((item) =>
      item instanceof DomNode || typeof item !== "object" ? (item as Item) : JSON.stringify(item, withoutNodes),
    );
  const ordered = withNumericOrder(expression);
  const strict = attempt(() => answer(ordered));
  if (ordered !== expression || strict instanceof Error) {
    // The position of a fault must be one in what the user wrote, and rewriting must not mend it.
    const asWritten = attempt(() => run(expression, null));
    if (asWritten instanceof Error && asWritten.message.includes("XPST0003")) throw badXPath(expression, asWritten);
  }
  if (!(strict instanceof Error)) return strict;
  const lenient = WANTS_CONVERSION.test(strict.message)
    ? attempt(() => answer(withOldConversions(expression)))
    : strict;
  // The rewriting knows only part of the grammar of 3.1, and must not break what it does not know.
  const result = lenient instanceof Error && ordered !== expression ? attempt(() => answer(expression)) : lenient;
  if (result instanceof Error) throw badXPath(expression, ordered === expression ? strict : result);
  return result;
}

/** The result, or the error that fontoxpath threw. */
function attempt<Result>(work: () => Result): Result | Error {
  try {
    return work();
  } catch (error) {
    if (error instanceof XvcError) throw error;
    return error instanceof Error ? error : new Error(String(error));
  }
}

function withoutNodes(_key: string, value: unknown): unknown {
  return value instanceof DomNode ? value.value : value;
}

/** Undefined unless the expression is one for which fontoxpath need not even be loaded. */
function walkedNodes(expression: string, tree: Tree, file: string, among?: readonly number[]): number[] | undefined {
  const nodes = unlessUnsupported(() => {
    const [query, walker] = [parseQuery(expression), new Walker(tree, file)];
    const treeNodes = (node: number): number | number[] =>
      Number.isInteger(node) ? node : walker.domNode(node).treeNodes;
    return query.counts ? undefined : walker.select(query, among).flatMap(treeNodes);
  });
  return nodes instanceof Unsupported ? undefined : nodes;
}

/** The tree nodes that an expression selects. Those that are not in `among`, which is as Walker takes it, may be left out. */
export function selectNodes(expression: string, tree: Tree, file: string, among?: readonly number[]): number[] {
  const walked = walkedNodes(expression, tree, file, among);
  if (walked) return walked;
  return evaluate(expression, tree, file).flatMap((item) => {
    if (item instanceof DomNode) return item.treeNodes;
    throw new XvcError("bad-xpath", `${expression} gives a value, where nodes are needed`, { data: { expression } });
  });
}

/** Why a text is not XPath; undefined if it is. */
export function syntaxFault(expression: string): string | undefined {
  const { evaluateXPath } = fontoxpath();
  const result = attempt(() => evaluateXPath(expression, null, null, null, evaluateXPath.ALL_RESULTS_TYPE));
  const isFaulty = result instanceof Error && result.message.includes("XPST0003");
  return isFaulty ? badXPath(expression, result).message : undefined;
}
