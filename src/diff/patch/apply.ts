import { XvcError } from "../../errors.js";
import { parseDocument, treeOf, tryParseDocument } from "../../xml/document.js";
import { encodeLike, lineEndOf, withLineEnds } from "../../xml/encode.js";
import { declaredEntities, type EntityDeclarations, EntityExpander } from "../../xml/entities.js";
import { Kind } from "../../xml/events.js";
import { subsetOf } from "../../xml/internal-subset.js";
import { declarationName, declaredPrefix, newNamespaceFault, type Scope, splitName } from "../../xml/namespaces.js";
import { escapeText, normalizeLineEnds, REFERENCE } from "../../xml/references.js";
import { DOCUMENT } from "../../xml/tree.js";
import { DOCTYPE_ATTRIBUTE, LAX_ATTRIBUTE } from "./create.js";
import { EditableElement, type EditableNode, isElement } from "./editable.js";
import { addAttribute, carryElement, carryName, fitQuote } from "./rebind.js";
import { findAttribute, Selector, SelectorError, type Target } from "./select.js";

export interface ApplyOptions {
  /** What messages call the two. */
  readonly file?: string | undefined;
  readonly patchFile?: string | undefined;
}

/** Why one operation cannot be carried out. */
class Refusal extends Error {}

interface Operation {
  readonly scope: Scope;
  readonly content: readonly EditableNode[];
  option(name: string): string | undefined;
}

const isBlank = (node: EditableNode | undefined): boolean =>
  node?.kind === Kind.Text && /^[ \t\r\n]*$/.test(node.source);

/** The file with an RFC 5261 patch applied, or an error if any operation fails. Untouched bytes stay as they are. */
export function applyPatch(
  original: Buffer,
  patch: Buffer | string,
  { file = "the file", patchFile = "the patch" }: ApplyOptions = {},
): Buffer {
  const target = parseDocument(original, file);
  const patchTree = parseDocument(Buffer.from(patch), patchFile).tree;
  const lineEnd = lineEndOf(target.tree.bytes) ?? "\n";
  const document = new EditableElement(target.tree, DOCUMENT);
  const patchEntities = subsetOf(patchTree).entities;
  const expander = new EntityExpander(patchEntities, patchFile);
  const [root] = new EditableElement(patchTree, DOCUMENT).children.filter(isElement);
  const option = (element: EditableElement, name: string): string | undefined => {
    const raw = element.attributes.find((attribute) => attribute.name === name)?.raw;
    return raw === undefined ? undefined : expander.attribute(raw);
  };
  const doctype = option(root, DOCTYPE_ATTRIBUTE);
  if (doctype !== undefined) setDoctype(document, withLineEnds(doctype, lineEnd), lineEnd);
  const entities = doctype === undefined ? subsetOf(target.tree).entities : declaredEntities(doctype);
  const targetExpander = new EntityExpander(entities, file);

  for (const [index, element] of root.children.filter(isElement).entries()) {
    const [verb, selector] = [splitName(element.name)[1], option(element, "sel")];
    try {
      if (!Object.hasOwn(VERBS, verb)) throw new Refusal("an RFC 5261 patch holds only add, replace and remove");
      if (selector === undefined) throw new Refusal("it has no sel attribute");
      const found = new Selector(selector, element.scope, targetExpander).select(document);
      if (found.length !== 1)
        throw new Refusal(`it selects ${found.length === 0 ? "nothing" : `${found.length} nodes`} in ${file}`);
      const markup = inlineEntities(
        element.children.map(({ source }) => source).join(""),
        patchEntities,
        entities,
        expander,
      );
      const content = parseContent(withLineEnds(markup, lineEnd), patchFile);
      VERBS[verb](found[0], { scope: element.scope, content, option: (name) => option(element, name) }, lineEnd);
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof SelectorError)) throw error;
      const place = `${patchFile}: operation ${index + 1}, <${verb}${selector === undefined ? "" : ` sel="${selector}"`}>`;
      throw new XvcError("bad-patch", `${place}: ${error.message}`, {
        hint: "nothing was changed",
        data: { operation: index + 1 },
      });
    }
  }
  const result = tryParseDocument(encodeLike(document.source, target.encoding, [original], file), file);
  const refuse = (fault: string): XvcError =>
    new XvcError("bad-patch", `${patchFile} would leave malformed XML: ${fault}`, { hint: "nothing was changed" });
  if (typeof result === "string") throw refuse(result);
  const fault = option(root, LAX_ATTRIBUTE) ? undefined : newNamespaceFault(target.tree, result.tree);
  if (fault) throw refuse(fault);
  return result.original;
}

/** Writes out the entities that only the patch declares that way. */
function inlineEntities(
  markup: string,
  own: EntityDeclarations,
  target: EntityDeclarations,
  expander: EntityExpander,
): string {
  return markup.replace(
    new RegExp(`<!\\[CDATA\\[.*?\\]\\]>|<!--.*?-->|${REFERENCE.source}`, "gs"),
    (whole: string, name?: string) => {
      const text = name === undefined ? undefined : own.get(name);
      if (typeof text !== "string" || text === target.get(name ?? "")) return whole;
      return text.includes("<") ? text : escapeText(expander.text(whole));
    },
  );
}

function parseContent(markup: string, patchFile: string): EditableNode[] {
  return new EditableElement(treeOf(Buffer.from(`<content>${markup}</content>`), patchFile), 1).children;
}

function setDoctype(document: EditableElement, source: string, lineEnd: string): void {
  const at = document.children.findIndex(({ kind }) => kind === Kind.Doctype);
  const doctype = source === "" ? [] : [{ kind: Kind.Doctype, source }];
  if (at >= 0) document.splice(at, source === "" && isBlank(document.children[at + 1]) ? 2 : 1, doctype);
  else if (source !== "")
    document.splice(document.children.findIndex(isElement), 0, [...doctype, { kind: Kind.Text, source: lineEnd }]);
}

/** The content as the raw value of an attribute. */
function attributeValue({ content }: Operation): string {
  if (content.some(({ kind }) => kind !== Kind.Text)) throw new Refusal("the value of an attribute must be text");
  const text = normalizeLineEnds(content[0]?.source ?? "").replace(
    /<!\[CDATA\[(.*?)\]\]>/gs,
    (_whole: string, inner: string) => escapeText(inner),
  );
  return text.replace(/[\t\n]/g, (space) => `&#${space.charCodeAt(0)};`);
}

function insert(
  parent: EditableElement,
  at: number,
  count: number,
  nodes: readonly EditableNode[],
  scope: Scope,
): void {
  parent.splice(at, count, nodes);
  for (const node of nodes) if (isElement(node)) carryElement(node, scope);
}

function add(target: Target, operation: Operation, lineEnd: string): void {
  if (!("node" in target)) throw new Refusal("nothing can be added to an attribute");
  const { parent, node } = target;
  const [type, position] = [operation.option("type"), operation.option("pos")];
  if (position === "before" || position === "after") {
    if (type !== undefined) throw new Refusal("type and pos cannot be used together");
    const lineBreak = { kind: Kind.Text, source: lineEnd };
    const onOwnLines = (content: EditableNode): EditableNode[] =>
      isBlank(content) ? [] : position === "before" ? [content, lineBreak] : [lineBreak, content];
    const nodes = parent.name === "" ? operation.content.flatMap(onOwnLines) : operation.content;
    insert(parent, parent.children.indexOf(node) + (position === "after" ? 1 : 0), 0, nodes, operation.scope);
  } else if (!isElement(node)) throw new Refusal("only an element can be added to");
  else if (position !== undefined && position !== "prepend")
    throw new Refusal(`pos="${position}" is none of before, after and prepend`);
  else if (type === undefined)
    insert(node, position === "prepend" ? 0 : node.children.length, 0, operation.content, operation.scope);
  else addNamed(node, type, operation);
}

/** Adds the attribute or namespace declaration that an operation's `type` names. */
function addNamed(node: EditableElement, type: string, operation: Operation): void {
  const [, name, prefix] = /^(?:@(\S+)|namespace::(\S+))$/.exec(type) ?? [];
  if (name === undefined && prefix === undefined)
    throw new Refusal(`type="${type}" is neither @name nor namespace::prefix`);
  const exists = name
    ? findAttribute(node, name, operation.scope)
    : node.attributes.find((other) => declaredPrefix(other.name) === prefix);
  if (exists) throw new Refusal(`the element already has ${exists.name}`);
  addAttribute(
    node,
    name ? carryName(name, true, operation.scope, node) : declarationName(prefix),
    attributeValue(operation),
  );
}

function replace(target: Target, operation: Operation): void {
  if ("attribute" in target) {
    target.attribute.raw = fitQuote(attributeValue(operation), target.attribute.quote);
    return;
  }
  const { parent, node } = target;
  const nodes = node.kind === Kind.Text ? operation.content : operation.content.filter((content) => !isBlank(content));
  if (nodes.some(({ kind }) => kind !== node.kind) || (node.kind !== Kind.Text && nodes.length !== 1)) {
    throw new Refusal("a node can only be replaced by one node of the same type");
  }
  insert(parent, parent.children.indexOf(node), 1, nodes, operation.scope);
}

function remove(target: Target, operation: Operation): void {
  const { parent } = target;
  const space = operation.option("ws");
  if (space !== undefined && !/^(before|after|both)$/.test(space))
    throw new Refusal(`ws="${space}" is none of before, after and both`);
  if ("attribute" in target) {
    parent.attributes.splice(parent.attributes.indexOf(target.attribute), 1);
    if (usesUnboundPrefix(parent, declaredPrefix(target.attribute.name)))
      throw new Refusal("the namespace is still in use");
    return;
  }
  if (parent.name === "" && isElement(target.node)) throw new Refusal("the root element cannot be removed");
  const at = parent.children.indexOf(target.node);
  const ownLine = parent.name === "" && space === undefined && isBlank(parent.children[at + 1]);
  const [before, after] = [
    space === "before" || space === "both",
    space === "after" || space === "both" || ownLine,
  ].map(Number);
  if ((before && !isBlank(parent.children[at - 1])) || (after && !isBlank(parent.children[at + 1]))) {
    throw new Refusal(`ws="${space}" asks to remove whitespace that is not there`);
  }
  parent.splice(at - before, 1 + before + after);
}

function usesUnboundPrefix(element: EditableElement, prefix: string | undefined): boolean {
  if (prefix === undefined || element.scope.has(prefix)) return false;
  const names = [element.name, ...element.attributes.map(({ name }) => name)];
  return (
    names.some((name) => name.startsWith(`${prefix}:`)) ||
    element.children.some((child) => isElement(child) && usesUnboundPrefix(child, prefix))
  );
}

const VERBS: Readonly<Record<string, (target: Target, operation: Operation, lineEnd: string) => void>> = {
  add,
  replace,
  remove,
};
