// The restricted XPath of RFC 5261's `sel`, and `//`, which patches in the wild use.
import type { EntityExpander } from "../../xml/entities.js";
import { Kind } from "../../xml/events.js";
import { declaredPrefix, namespaceOf, type Scope, splitName } from "../../xml/namespaces.js";
import { type Token, tokenize } from "../../xpath/tokens.js";
import { type EditableAttribute, type EditableElement, type EditableNode, isElement } from "./editable.js";

/** A child of `parent`, or one of its attributes or namespace declarations. */
export type Target =
  | { readonly parent: EditableElement; readonly node: EditableNode }
  | { readonly parent: EditableElement; readonly attribute: EditableAttribute };

type NodeTarget = Extract<Target, { node: EditableNode }>;
type Filter = (found: NodeTarget[]) => NodeTarget[];

export class SelectorError extends Error {}

const KINDS = new Map<string, number>([
  ["text", Kind.Text],
  ["comment", Kind.Comment],
  ["processing-instruction", Kind.Instruction],
]);

function childrenOf(parent: EditableElement): NodeTarget[] {
  return parent.children.map((node) => ({ parent, node }));
}

function selfAndDescendants(element: EditableElement): EditableElement[] {
  return [element, ...element.children.filter(isElement).flatMap(selfAndDescendants)];
}

/** Evaluates one selector, whose prefixes and default namespace are those of `scope`. */
export class Selector {
  private readonly tokens: Token[];
  private at = 0;

  constructor(
    selector: string,
    private readonly scope: Scope,
    private readonly expander: EntityExpander,
  ) {
    this.tokens = tokenize(selector);
  }

  select(document: EditableElement): Target[] {
    let parents = [document];
    let found: Target[] = [];
    if (this.tokens[0]?.text === "id" && this.tokens[1]?.text === "(") {
      this.at = 2;
      const id = this.take("string");
      this.expect(")");
      parents = selfAndDescendants(document).filter(({ attributes }) =>
        attributes.some(({ name, raw }) => /^(xml:)?id$/.test(name) && raw === id),
      );
      found = parents.map((node) => ({ parent: node.parent ?? document, node }));
    }
    do {
      if (this.at > 0 && this.at === this.tokens.length) break;
      if (this.skip("//")) parents = [...new Set(parents.flatMap(selfAndDescendants))];
      else if (!this.skip("/") && this.at > 0) throw this.unexpected();
      found = this.step(parents);
      parents = found.flatMap((target) => ("node" in target && isElement(target.node) ? [target.node] : []));
    } while (this.at < this.tokens.length);
    return found;
  }

  private step(parents: readonly EditableElement[]): Target[] {
    const attributes = (find: (parent: EditableElement) => EditableAttribute | undefined): Target[] =>
      parents.flatMap((parent) => [find(parent)].flatMap((attribute) => (attribute ? [{ parent, attribute }] : [])));
    if (this.skip("@")) {
      const name = this.take("name");
      return attributes((parent) => findAttribute(parent, name, this.scope));
    }
    const name = this.skip("*") ? "*" : this.take("name");
    if (name === "namespace" && this.skip("::")) {
      const prefix = this.take("name");
      return attributes((parent) => parent.attributes.find((attribute) => declaredPrefix(attribute.name) === prefix));
    }
    const test = KINDS.has(name) && this.skip("(") ? this.kindTest(name) : this.nameTest(name);
    const filters: Filter[] = [];
    while (this.skip("[")) {
      filters.push(this.predicate());
      this.expect("]");
    }
    const candidates = (parent: EditableElement): NodeTarget[] =>
      childrenOf(parent).filter(({ node }) => test(node) && (parent.name !== "" || node.kind !== Kind.Text));
    return parents.flatMap((parent) => filters.reduce((nodes, filter) => filter(nodes), candidates(parent)));
  }

  private kindTest(name: string): (node: EditableNode) => boolean {
    const target = this.tokens[this.at]?.type === "string" ? this.take("string") : undefined;
    this.expect(")");
    return (node) =>
      node.kind === KINDS.get(name) && (target === undefined || /^<\?([^\s?]+)/.exec(node.source)?.[1] === target);
  }

  private nameTest(name: string): (node: EditableNode) => boolean {
    const [prefix, local] = splitName(name);
    const namespace = namespaceOf(this.scope, prefix);
    const outerScopes = new Map<EditableElement | undefined, Scope>();
    return (node) => {
      if (!isElement(node) || name === "*") return isElement(node);
      const [ownPrefix, ownLocal] = splitName(node.name);
      if (local !== "*" && ownLocal !== local) return false;
      const declares = node.attributes.some((attribute) => attribute.name.startsWith("xmlns"));
      const scope = declares ? node.scope : (outerScopes.get(node.parent) ?? node.scope);
      if (!declares) outerScopes.set(node.parent, scope);
      return namespaceOf(scope, ownPrefix) === namespace;
    };
  }

  private predicate(): Filter {
    if (this.tokens[this.at]?.type === "number") {
      const position = Number(this.take("number"));
      return (found) => found.slice(Math.max(0, position - 1), position);
    }
    const isAttribute = this.skip("@");
    const name = !isAttribute && this.skip(".") ? "." : this.take("name");
    this.expect("=");
    const wanted = this.take("string");
    const isNamed = this.nameTest(name);
    const holds = (node: EditableNode): boolean => {
      if (name === ".") return this.stringValue(node) === wanted;
      if (!isElement(node)) return false;
      if (!isAttribute) return node.children.some((child) => isNamed(child) && this.stringValue(child) === wanted);
      const raw = findAttribute(node, name, this.scope)?.raw;
      return raw !== undefined && this.expander.attribute(raw) === wanted;
    };
    return (found) => found.filter(({ node }) => holds(node));
  }

  private stringValue(node: EditableNode): string {
    if (isElement(node)) return node.children.map((child) => this.stringValue(child)).join("");
    const parts = node.kind === Kind.Text ? node.source.split(/<!\[CDATA\[(.*?)\]\]>/s) : [];
    return parts.map((part, at) => (at % 2 === 0 ? this.expander.text(part) : part)).join("");
  }

  private skip(symbol: string): boolean {
    const isThere = this.tokens[this.at]?.type === "symbol" && this.tokens[this.at].text === symbol;
    if (isThere) this.at++;
    return isThere;
  }

  private expect(symbol: string): void {
    if (!this.skip(symbol)) throw this.unexpected();
  }

  private take(type: Token["type"]): string {
    if (this.tokens[this.at]?.type !== type) throw this.unexpected();
    return this.tokens[this.at++].text;
  }

  private unexpected(): SelectorError {
    const token: Token | undefined = this.tokens[this.at];
    return new SelectorError(
      token ? `RFC 5261 does not allow "${token.text}" at character ${token.start + 1}` : "the selector ends too soon",
    );
  }
}

/** `name` is as written in `scope`. */
export function findAttribute(element: EditableElement, name: string, scope: Scope): EditableAttribute | undefined {
  const [prefix, local] = splitName(name);
  if (prefix === "") return element.attributes.find((attribute) => attribute.name === name && name !== "xmlns");
  return element.attributes.find((attribute) => {
    const [ownPrefix, ownLocal] = splitName(attribute.name);
    return ownLocal === local && namespaceOf(element.scope, ownPrefix, true) === namespaceOf(scope, prefix);
  });
}
