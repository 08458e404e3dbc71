// Answers the XPath of syntax.ts straight from a tree's events. It makes no object for a node that is no match, so it
// takes less time than finding the events did.
import { cached, once } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import { subsetOf } from "../xml/internal-subset.js";
import { declaredPrefix, namespaceOf, type Scope, scopeAt, splitName } from "../xml/namespaces.js";
import { DOCUMENT, type Tree } from "../xml/tree.js";
import { declarationsOf, type Namespaces, queryScope } from "./bindings.js";
import { holds, numberIn } from "./comparison.js";
import { type DomNode, documentNode, nodeAt, startsText, TEXT_SHIFT } from "./dom.js";
import { type Condition, type Query, type Step, Unsupported } from "./syntax.js";

/** Nodes are in document order, each as the number that `nodeAt` takes. */
type Nodes = readonly number[];

type NameTest = (event: number) => boolean;

/** Throws Unsupported where the document needs fontoxpath. */
export class Walker {
  private readonly root: () => DomNode;
  private readonly scope: () => Scope;
  private readonly nameTests = new Map<Step, NameTest>();
  /** The values of each absolute path in a predicate. They are the same for every context node. */
  private readonly absoluteValues = new Map<readonly Step[], Set<string>>();

  constructor(
    private readonly tree: Tree,
    file: string,
    namespaces?: Namespaces,
  ) {
    this.root = once(() => documentNode(tree, file));
    this.scope = once(() => queryScope(declarationsOf(tree), namespaces));
  }

  /** If only some nodes are of interest, `among` has them and their ancestors. Others may then be left out. */
  select({ paths }: Query, among?: Nodes): Nodes {
    const found = paths.map((steps) => this.follow(DOCUMENT, steps, among));
    return found.length === 1 ? found[0] : [...new Set(found.flat())].sort((one, other) => one - other);
  }

  domNode(node: number): DomNode {
    return nodeAt(this.root(), node);
  }

  private follow(context: number, steps: readonly Step[], among?: Nodes): Nodes {
    let nodes: Nodes = [context];
    for (const step of steps) {
      const needsAll = step.kind === Kind.Text || step.predicates.some(({ type }) => type === "position");
      nodes = among && !needsAll ? this.candidatesAmong(among, nodes, step) : this.candidates(nodes, step);
      for (const predicate of step.predicates) nodes = this.filter(nodes, predicate);
    }
    return nodes;
  }

  private candidates(contexts: Nodes, step: Step): Nodes {
    const { tree } = this;
    const found: number[] = [];
    let [reached, isNested] = [-1, false];
    for (const context of contexts) {
      if (context !== DOCUMENT && !(Number.isInteger(context) && tree.isElement(context))) continue;
      isNested ||= context <= reached;
      if (!step.isDeep || context > reached) this.collect(context, step, found);
      reached = Math.max(reached, tree.ends[context]);
    }
    return isNested && !step.isDeep ? found.sort((one, other) => one - other) : found;
  }

  private candidatesAmong(among: Nodes, contexts: Nodes, step: Step): Nodes {
    const { kinds, parents } = this.tree;
    const [hasName, isContext] = [cached(this.nameTests, step, () => this.nameTest(step)), new Set(contexts)];
    const isReached = (node: number): boolean =>
      node !== DOCUMENT && (isContext.has(parents[node]) || (step.isDeep && isReached(parents[node])));
    return among.filter((node) => kinds[node] === step.kind && hasName(node) && isReached(node));
  }

  /** Adds to `found` the nodes in one context that have the step's kind and name. */
  private collect(context: number, step: Step, found: number[]): void {
    const { tree } = this;
    const { kinds, ends } = tree;
    const { isDeep, kind } = step;
    const hasName = cached(this.nameTests, step, () => this.nameTest(step));
    const last = kind === Kind.Attribute && !isDeep ? tree.contentStart(context) - 1 : ends[context];
    for (let event = context + 1; event <= last; event = isDeep ? event + 1 : ends[event] + 1) {
      if (kind !== Kind.Text && kinds[event] === kind && hasName(event)) found.push(event);
      else if (kind === Kind.Text && startsText(tree, event)) found.push(event - TEXT_SHIFT);
    }
  }

  private nameTest({ kind, name }: Step): NameTest {
    const { tree } = this;
    const [prefix, local] = splitName(name);
    const isAttribute = kind === Kind.Attribute;
    if (isAttribute) this.requireAsWritten(local);
    const isNode = (own: string): boolean => !isAttribute || declaredPrefix(own) === undefined;
    if (name === "*") return isAttribute ? (event) => isNode(tree.name(event)) : () => true;
    if (prefix === "") {
      const wanted = Buffer.from(name);
      return isNode(name) ? (event) => tree.hasName(event, wanted) : () => false;
    }
    return (event) => {
      const own = tree.name(event);
      const [ownPrefix, ownLocal] = splitName(own);
      if (!isNode(own) || (local !== "*" && local !== ownLocal)) return false;
      if (prefix === "*") return true;
      const scope = scopeAt(tree, isAttribute ? tree.parents[event] : event);
      return namespaceOf(scope, ownPrefix, isAttribute) === namespaceOf(this.scope(), prefix);
    };
  }

  /** The events have attributes as they are written, without the defaults and types that a DOCTYPE may give them. */
  private requireAsWritten(localName: string): void {
    for (const rules of subsetOf(this.tree).attributes.values()) {
      const name = [...rules.keys()].find((own) => localName === "*" || splitName(own)[1] === localName);
      if (name !== undefined) throw new Unsupported(`the attribute ${name}, which the DOCTYPE declares`);
    }
  }

  private filter(nodes: Nodes, predicate: Condition): Nodes {
    if (predicate.type !== "position") return nodes.filter((node) => this.meets(node, predicate));
    const { operator, value } = predicate;
    const parents = nodes.map((node) => this.tree.parents[Math.ceil(node)]);
    const counts = new Map<number, number>();
    const positions = parents.map((parent) => {
      const position = (counts.get(parent) ?? 0) + 1;
      counts.set(parent, position);
      return position;
    });
    return nodes.filter((_node, at) =>
      holds(positions[at], operator, value === "last" ? counts.get(parents[at]) : value),
    );
  }

  private meets(node: number, condition: Condition): boolean {
    if (condition.type === "position") throw new Unsupported("a position inside a condition");
    if (condition.type === "not") return !this.meets(node, condition.operand);
    if ("left" in condition) {
      const left = this.meets(node, condition.left);
      return left === (condition.type === "or") ? left : this.meets(node, condition.right);
    }
    const nodes = this.follow(node, condition.steps);
    if (condition.type === "exists") return nodes.length > 0;
    if (condition.type === "count") return holds(nodes.length, condition.operator, condition.value);
    if (condition.type === "join") {
      const values = this.valuesOf(condition.absolute);
      return nodes.some((found) => values.has(this.value(found)));
    }
    if (condition.type === "compare") {
      const { operator, value } = condition;
      const read = (found: number): string | number =>
        typeof value === "string" ? this.value(found) : numberIn(this.value(found));
      return nodes.some((found) => holds(read(found), operator, value));
    }
    const text = nodes.length > 0 ? this.value(nodes[0]) : "";
    if (condition.type === "contains") return text.includes(condition.value);
    return condition.type === "starts-with" ? text.startsWith(condition.value) : text.endsWith(condition.value);
  }

  private valuesOf(absolute: readonly Step[]): Set<string> {
    const read = (): Set<string> => new Set(this.follow(DOCUMENT, absolute).map((node) => this.value(node)));
    return cached(this.absoluteValues, absolute, read);
  }

  /** XPath's string value. Attributes and elements that hold one text are most of what is asked for. */
  private value(node: number): string {
    const { tree } = this;
    const { expander } = this.root().owner;
    if (!Number.isInteger(node)) return this.domNode(node).value;
    if (tree.kinds[node] === Kind.Attribute) return expander.attribute(tree.rawValue(node));
    const child = tree.contentStart(node);
    const isOneText = tree.isElement(node) && tree.kinds[child] === Kind.Text && child + 1 === tree.ends[node];
    return isOneText ? expander.text(tree.rawValue(child)) : this.domNode(node).value;
  }
}
