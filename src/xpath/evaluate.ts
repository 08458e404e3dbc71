// The one module that touches fontoxpath.
import type { IDomFacade } from "fontoxpath";
import { XvcError } from "../errors.js";
import { namespaceOf } from "../xml/namespaces.js";
import type { Tree } from "../xml/tree.js";
import { declarationsOf, type Namespaces, queryScope, soleDefaultNamespace } from "./bindings.js";
import { DomNode, documentNode } from "./dom.js";
import { selectByPlainPath } from "./plain-path.js";
import { tokenize } from "./tokens.js";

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
  let [rewritten, from, afterOperand] = ["", 0, false];
  tokens.forEach(({ type, text, start, end }, at) => {
    const [previous, next] = [tokens[at - 1]?.text, tokens[at + 1]?.type === "symbol" ? tokens[at + 1].text : ""];
    const isOperator: boolean =
      afterOperand || (/^(of|as)$/.test(text) && /^(instance|cast|castable|treat)$/.test(previous));
    const isAttribute = previous === "@" || (previous === "::" && tokens[at - 2].text === "attribute");
    const isOtherName = /^(\(|::|\$|\{|#)$/.test(next) || previous === "$" || previous === "?" || /[:{]/.test(text);
    if (type === "name" && !isOperator && !isAttribute && !isOtherName) {
      rewritten += `${expression.slice(from, start)}*:${text}[name() = '${text}']`;
      from = end;
    }
    afterOperand = type === "name" || text === "*" ? !isOperator : type !== "symbol" || /^([)\]}]|\.\.?)$/.test(text);
  });
  return rewritten + expression.slice(from);
}

function badXPath(expression: string, error: unknown): XvcError {
  const message = error instanceof Error ? error.message : String(error);
  const column = /at <>:\d+:(\d+)/.exec(message)?.[1];
  const [, code, detail] = /\b([A-Z]{4}\d{4})[:,]? *(.*)/.exec(message) ?? ["", "", message.split("\n")[0]];
  if (code !== "XPST0003" || column === undefined) {
    const hint = code === "FORG0001" ? "compare number(…) where some values are not numbers" : undefined;
    return new XvcError("bad-xpath", `bad XPath ${expression}: ${detail}`, { hint, data: { expression } });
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

/** Evaluates XPath 3.1 on a document. */
export function evaluate(expression: string, tree: Tree, file: string, namespaces?: Namespaces): Item[] {
  const { evaluateXPath }: typeof import("fontoxpath") = require("fontoxpath");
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
  try {
    const items = run(defaultNamespace === undefined ? matchingAnyDefault(expression) : expression, root);
    return items.map((item) =>
      item instanceof DomNode || typeof item !== "object" ? (item as Item) : JSON.stringify(item, withoutNodes),
    );
  } catch (error) {
    if (error instanceof XvcError) throw error;
    if (defaultNamespace !== undefined || !String(error).includes("XPST0003")) throw badXPath(expression, error);
    // The position must be one in what the user wrote.
    try {
      run(expression, null);
    } catch (original) {
      throw badXPath(expression, original);
    }
    throw badXPath(expression, error);
  }
}

function withoutNodes(_key: string, value: unknown): unknown {
  return value instanceof DomNode ? value.value : value;
}

/** The tree nodes that an expression selects. */
export function selectNodes(expression: string, tree: Tree, file: string): number[] {
  return (
    selectByPlainPath(expression, tree) ??
    evaluate(expression, tree, file).flatMap((item) => {
      if (item instanceof DomNode) return item.treeNodes;
      throw new XvcError("bad-xpath", `${expression} gives a value, where nodes are needed`, { data: { expression } });
    })
  );
}
