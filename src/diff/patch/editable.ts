// A document that can be changed node by node, and written out with all the rest exactly as it was.

import { Kind } from "../../xml/events.js";
import { type InternalSubset, subsetOf } from "../../xml/internal-subset.js";
import { extendScope, OUTERMOST_SCOPE, type Scope } from "../../xml/namespaces.js";
import { DOCUMENT, type Tree } from "../../xml/tree.js";

export interface EditableAttribute {
  lead: string;
  name: string;
  /** From the name to the opening quote. */
  readonly equals: string;
  readonly quote: string;
  raw: string;
}

/** A text node, comment, instruction, or anything in the prolog. Neighbouring text and CDATA are one node. */
export interface Leaf {
  readonly kind: number;
  source: string;
}

export type EditableNode = EditableElement | Leaf;

/** An element, or with no name the document. Its children are made when first asked for. */
export class EditableElement {
  readonly kind: number = Kind.Start;
  name: string;
  readonly attributes: EditableAttribute[];
  private knownChildren: EditableNode[] | undefined;

  constructor(
    private readonly tree: Tree,
    private readonly node: number,
    public parent?: EditableElement,
  ) {
    this.name = tree.name(node);
    this.attributes = tree.attributes(node).map((attribute) => ({
      lead: tree.lead(attribute),
      name: tree.name(attribute),
      equals: tree.slice(tree.nameEnd(attribute), tree.valueStart(attribute) - 1),
      quote: String.fromCharCode(tree.bytes[tree.valueEnd(attribute)]),
      raw: tree.rawValue(attribute),
    }));
  }

  get children(): EditableNode[] {
    this.knownChildren ??= this.makeChildren();
    return this.knownChildren;
  }

  get scope(): Scope {
    return extendScope(
      this.parent?.scope ?? OUTERMOST_SCOPE,
      this.name,
      this.attributes.map(({ name, raw }) => [name, raw]),
      this.subset,
    );
  }

  private get subset(): InternalSubset {
    return this.parent?.subset ?? subsetOf(this.tree);
  }

  /** Replaces `count` children from `at`, and joins text that comes to touch. */
  splice(at: number, count: number, nodes: readonly EditableNode[] = []): void {
    for (const node of nodes) if (node instanceof EditableElement) node.parent = this;
    const { children } = this;
    const tail = children.splice(at).slice(count);
    for (const node of [...nodes, ...tail]) appendNode(children, node);
  }

  get source(): string {
    const { tree, node } = this;
    const [first, end] = [tree.contentStart(node), tree.ends[node]];
    if (node === DOCUMENT) return this.children.map(({ source }) => source).join("");
    const isSelfClosing = tree.bytes[tree.start(end)] !== 0x3c;
    const content =
      this.knownChildren?.map(({ source }) => source).join("") ??
      (isSelfClosing ? "" : tree.slice(tree.offsets[first], tree.start(end)));
    const attributes = this.attributes.map(
      ({ lead, name, equals, quote, raw }) => lead + name + equals + quote + raw + quote,
    );
    const open = `<${this.name}${attributes.join("")}`;
    if (isSelfClosing) return content === "" ? `${open}${tree.lead(end)}/>` : `${open}>${content}</${this.name}>`;
    const tagEnd = tree.slice(first - 1 === node ? tree.nameEnd(node) : tree.markupEnd(first - 1), tree.offsets[first]);
    return `${open}${tagEnd}${content}</${this.name}${tree.slice(tree.nameEnd(end), tree.offsets[end + 1])}`;
  }

  private makeChildren(): EditableNode[] {
    const { tree, node } = this;
    const children: EditableNode[] = [];
    for (const child of tree.children(node)) {
      appendNode(children, { kind: Kind.Text, source: tree.lead(child) });
      const kind = tree.isText(child) || tree.kinds[child] === Kind.Space ? Kind.Text : tree.kinds[child];
      appendNode(
        children,
        tree.isElement(child) ? new EditableElement(tree, child, this) : { kind, source: tree.source(child) },
      );
    }
    const end = tree.ends[node];
    if (node !== DOCUMENT && tree.bytes[tree.start(end)] === 0x3c)
      appendNode(children, { kind: Kind.Text, source: tree.lead(end) });
    return children;
  }
}

function appendNode(children: EditableNode[], node: EditableNode): void {
  const last = children[children.length - 1];
  if (node.kind !== Kind.Text) children.push(node);
  else if (last?.kind === Kind.Text)
    children[children.length - 1] = { kind: Kind.Text, source: last.source + node.source };
  else if (node.source !== "") children.push(node);
}

export function isElement(node: EditableNode | undefined): node is EditableElement {
  return node instanceof EditableElement;
}
