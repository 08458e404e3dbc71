// XPath's data model over a tree, made as it is visited. Neighbouring text, CDATA and whitespace are one text node,
// and namespace declarations are not attributes.

import { firstIndex } from "../util/collections.js";
import { required } from "../util/invariant.js";
import { EntityExpander } from "../xml/entities.js";
import { Kind } from "../xml/events.js";
import { defaultAttributes, normalizeTokens, subsetOf } from "../xml/internal-subset.js";
import { declaredPrefix, namespaceOf, scopeAt, splitName } from "../xml/namespaces.js";
import { normalizeLineEnds, quoteRawValue } from "../xml/references.js";
import { DOCUMENT, type Tree } from "../xml/tree.js";

const NodeType = { Element: 1, Attribute: 2, Text: 3, Instruction: 7, Comment: 8, Document: 9 } as const;

const TYPES: Readonly<Record<number, number>> = {
  [Kind.Start]: NodeType.Element,
  [Kind.Comment]: NodeType.Comment,
  [Kind.Instruction]: NodeType.Instruction,
};

export interface DomSource {
  readonly tree: Tree;
  readonly expander: EntityExpander;
}

/** Whether a text node begins with this event, or with its lead. */
export function startsText(tree: Tree, event: number): boolean {
  if (tree.parents[event] === DOCUMENT || tree.isText(event - 1)) return false;
  return tree.isText(event) || (tree.start(event) > tree.offsets[event] && tree.bytes[tree.start(event)] === 0x3c);
}

/** The property names are the DOM's, which fontoxpath reads. */
export class DomNode {
  readonly nodeName: string;
  readonly prefix: string | null;
  readonly localName: string;
  nextSibling: DomNode | null = null;
  previousSibling: DomNode | null = null;
  /** For a text node, the event after its last one, whose lead is part of the text. */
  after: number;
  private knownChildren: DomNode[] | undefined;
  private knownAttributes: DomNode[] | undefined;

  constructor(
    readonly owner: DomSource,
    readonly nodeType: number,
    /** Its first event. Text that is only whitespace has none of its own: it is this event's lead. */
    readonly event: number,
    readonly parentNode: DomNode | null,
    name: string = nodeType === NodeType.Text ? "" : owner.tree.name(event),
  ) {
    this.after = event;
    this.nodeName = nodeType === NodeType.Instruction || nodeType <= NodeType.Attribute ? name : "";
    const [prefix, local] = nodeType === NodeType.Instruction ? ["", name] : splitName(name);
    this.prefix = prefix || null;
    this.localName = local;
  }

  get name(): string {
    return this.nodeName;
  }

  get target(): string {
    return this.nodeName;
  }

  get namespaceURI(): string | null {
    const isAttribute = this.nodeType === NodeType.Attribute;
    if (this.nodeType > NodeType.Attribute || (isAttribute && !this.prefix)) return null;
    const { tree } = this.owner;
    return namespaceOf(scopeAt(tree, ((isAttribute && this.parentNode) || this).event), this.prefix ?? "") || null;
  }

  get childNodes(): DomNode[] {
    this.knownChildren ??=
      this.nodeType === NodeType.Element || this.nodeType === NodeType.Document ? this.makeChildren() : [];
    return this.knownChildren;
  }

  get attributes(): DomNode[] {
    this.knownAttributes ??= this.nodeType === NodeType.Element ? this.makeAttributes() : [];
    return this.knownAttributes;
  }

  /** XPath's string value. */
  get value(): string {
    const { tree, expander } = this.owner;
    if (this.nodeType === NodeType.Attribute) return this.attributeValue(tree.rawValue(this.event));
    if (this.nodeType === NodeType.Comment) return normalizeLineEnds(tree.rawValue(this.event));
    if (this.nodeType === NodeType.Instruction)
      return normalizeLineEnds(tree.rawValue(this.event)).replace(/^\S+\s*/, "");
    if (this.nodeType !== NodeType.Text) {
      const holdsText = ({ nodeType }: DomNode): boolean => nodeType === NodeType.Text || nodeType === NodeType.Element;
      return this.childNodes.reduce((text, child) => (holdsText(child) ? text + child.value : text), "");
    }
    let text = "";
    for (let event = this.event; event < this.after; event++) {
      const raw = tree.rawValue(event);
      text += tree.kinds[event] === Kind.Text ? expander.text(raw) : normalizeLineEnds(tree.lead(event) + raw);
    }
    return text + normalizeLineEnds(tree.lead(this.after));
  }

  /** Where the node is in the tree's bytes. */
  get range(): [from: number, to: number] {
    const { tree } = this.owner;
    if (this.nodeType === NodeType.Text) return [tree.offsets[this.event], tree.start(this.after)];
    return [tree.start(this.event), tree.markupEnd(this.event)];
  }

  /** The node as it is written. */
  get source(): string {
    return this.owner.tree.slice(...this.range);
  }

  /** The tree nodes that it stands for. */
  get treeNodes(): number[] {
    return this.nodeType === NodeType.Text
      ? Array.from({ length: this.after - this.event }, (_, at) => this.event + at)
      : [this.event];
  }

  protected attributeValue(raw: string): string {
    const { tree, expander } = this.owner;
    const rule = subsetOf(tree)
      .attributes.get(this.parentNode?.nodeName ?? "")
      ?.get(this.nodeName);
    return rule?.isTokens ? normalizeTokens(expander.attribute(raw)) : expander.attribute(raw);
  }

  private makeAttributes(): DomNode[] {
    const { tree } = this.owner;
    const written = tree
      .attributes(this.event)
      .map((event) => new DomNode(this.owner, NodeType.Attribute, event, this));
    const defaults = defaultAttributes(subsetOf(tree), this.nodeName)
      .filter(([name]) => !written.some(({ nodeName }) => nodeName === name))
      .map(([name, raw]) => new DefaultAttribute(this, name, raw));
    return [...written, ...defaults].filter(({ nodeName }) => declaredPrefix(nodeName) === undefined);
  }

  private makeChildren(): DomNode[] {
    const { tree } = this.owner;
    const nodes: DomNode[] = [];
    const add = (type: number, event: number): DomNode => {
      const node = new DomNode(this.owner, type, event, this);
      node.previousSibling = nodes[nodes.length - 1] ?? null;
      if (node.previousSibling) node.previousSibling.nextSibling = node;
      nodes.push(node);
      return node;
    };
    const end = tree.ends[this.event];
    let text: DomNode | undefined;
    for (let event = tree.contentStart(this.event); event <= end; event = tree.ends[event] + 1) {
      const isText = tree.isText(event);
      if (startsText(tree, event)) text = add(NodeType.Text, event);
      if (text) text.after = isText ? event + 1 : event;
      if (!isText) text = undefined;
      if (TYPES[tree.kinds[event]]) add(TYPES[tree.kinds[event]], event);
    }
    return nodes;
  }
}

/** An attribute that only the DOCTYPE gives to an element, so that it has no place in the tree. */
class DefaultAttribute extends DomNode {
  constructor(
    element: DomNode,
    name: string,
    private readonly raw: string,
  ) {
    super(element.owner, NodeType.Attribute, element.event, element, name);
  }

  override get value(): string {
    return this.attributeValue(this.raw);
  }

  override get source(): string {
    return `${this.nodeName}=${quoteRawValue(this.raw)}`;
  }

  override get treeNodes(): number[] {
    return [];
  }
}

export function documentNode(tree: Tree, file: string): DomNode {
  return new DomNode(
    { tree, expander: new EntityExpander(subsetOf(tree).entities, file) },
    NodeType.Document,
    DOCUMENT,
    null,
  );
}

/** A node's number is its event. A text node may be only the lead of another node, so its number is this much less. */
export const TEXT_SHIFT = 0.5;

const numberOf = ({ event, nodeType }: DomNode): number => (nodeType === NodeType.Text ? event - TEXT_SHIFT : event);

/** The node with some number, below the document's. */
export function nodeAt(document: DomNode, number: number): DomNode {
  if (number === DOCUMENT) return document;
  const { kinds, parents } = document.owner.tree;
  const event = Math.ceil(number);
  const parent = nodeAt(document, parents[event]);
  if (kinds[event] === Kind.Attribute)
    return required(
      parent.attributes.find((own) => own.event === event),
      "an attribute",
    );
  const { childNodes } = parent;
  return childNodes[firstIndex(childNodes.length, (at) => numberOf(childNodes[at]) >= number)];
}

const TESTS: Readonly<Record<number, string>> = {
  [NodeType.Text]: "text()",
  [NodeType.Comment]: "comment()",
  [NodeType.Instruction]: "processing-instruction()",
};

const steps = new WeakMap<DomNode, string>();

/** An absolute XPath with a position at every step below the root. */
export function positionalXPath(node: DomNode): string {
  const parent = node.parentNode;
  if (!parent) return "/";
  const above = parent.parentNode ? positionalXPath(parent) : "";
  if (node.nodeType === NodeType.Attribute) return `${above}/@${node.nodeName}`;
  if (node.nodeType === NodeType.Element && above === "") return `/${node.nodeName}`;
  if (!steps.has(node)) {
    const counts = new Map<string, number>();
    for (const sibling of parent.childNodes) {
      const test = TESTS[sibling.nodeType] ?? sibling.nodeName;
      counts.set(test, (counts.get(test) ?? 0) + 1);
      steps.set(sibling, `${test}[${counts.get(test)}]`);
    }
  }
  return `${above}/${steps.get(node)}`;
}
