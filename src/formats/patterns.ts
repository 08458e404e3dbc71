// A pattern is a simple XPath that is matched from the node upwards, as in XSLT. So it needs no XPath engine, and it
// works on an excerpt of a file.
import { append } from "../util/collections.js";
import { canonicalValue, trimSpace } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, type Tree } from "../xml/tree.js";
import { type Condition, parseQuery, type Step, Unsupported } from "../xpath/syntax.js";
import { tokenize } from "../xpath/tokens.js";
import { isUnitWrapper, realParent } from "./units.js";

type Path = readonly Step[];

/** The alternatives of a pattern, each as a path from the document. Throws Unsupported if it is no pattern. */
export function parsePattern(pattern: string): readonly Path[] {
  const bars = tokenize(pattern).filter(({ type, text }) => type === "symbol" && text === "|");
  const starts = [0, ...bars.map(({ end }) => end)];
  return starts.map((start, at) => {
    const text = pattern.slice(start, bars[at]?.start).trim();
    const [steps] = parseQuery(text.startsWith("/") ? text : `//${text}`).paths;
    checkSteps(steps);
    return steps;
  });
}

function checkSteps(steps: Path): void {
  for (const { kind, predicates } of steps) {
    if (kind !== Kind.Start && kind !== Kind.Attribute) throw new Unsupported("text() or comment()");
    predicates.forEach(checkCondition);
  }
}

function checkCondition(condition: Condition): void {
  if ("left" in condition) [condition.left, condition.right].forEach(checkCondition);
  else if (condition.type === "not") checkCondition(condition.operand);
  else if (condition.type === "position") throw new Unsupported("a position");
  else if (condition.type === "join") throw new Unsupported("an absolute path in a predicate");
  else if ("value" in condition && typeof condition.value === "number") throw new Unsupported("a number");
  else if (condition.steps.some(({ isDeep }) => isDeep)) throw new Unsupported("// in a predicate");
  else checkSteps(condition.steps);
}

/** An attribute's value, or an element's own text, in one spelling and without its wrapping. */
export function textOfNode(tree: Tree, node: number): string {
  const parts = tree.isElement(node) ? tree.children(node).filter((child) => tree.isText(child)) : [node];
  return trimSpace(parts.map((part) => canonicalValue(tree, part)).join(""));
}

function localPart(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** A name without a prefix stands for that name with any prefix. */
function hasName(tree: Tree, node: number, wanted: string): boolean {
  if (wanted === "*") return true;
  const name = tree.name(node);
  if (name === wanted) return true;
  if (wanted.endsWith(":*")) return name.startsWith(wanted.slice(0, -1));
  return localPart(name) === wanted.replace("*:", "") && !name.startsWith("xmlns:");
}

function fitsStep(tree: Tree, node: number, { kind, name, predicates }: Step): boolean {
  return (
    tree.kinds[node] === kind &&
    hasName(tree, node, name) &&
    predicates.every((condition) => holds(tree, node, condition))
  );
}

/** Whether a relative path leads to a node that passes a test. */
function leadsTo(tree: Tree, node: number, steps: Path, passes: (found: number) => boolean): boolean {
  if (steps.length === 0) return passes(node);
  const [step, ...rest] = steps;
  const end = step.kind === Kind.Attribute ? tree.contentStart(node) : tree.ends[node];
  for (let part = node + 1; tree.isElement(node) && part < end; part = tree.ends[part] + 1) {
    if (isUnitWrapper(tree, part)) {
      if (leadsTo(tree, part, steps, passes)) return true;
    } else if (fitsStep(tree, part, step) && leadsTo(tree, part, rest, passes)) return true;
  }
  return false;
}

function holds(tree: Tree, node: number, condition: Condition): boolean {
  if (condition.type === "not") return !holds(tree, node, condition.operand);
  if ("left" in condition) {
    const left = holds(tree, node, condition.left);
    return left === (condition.type === "or") ? left : holds(tree, node, condition.right);
  }
  if (condition.type === "position" || condition.type === "join") return false;
  if (condition.type === "exists") return leadsTo(tree, node, condition.steps, () => true);
  const wanted = String(condition.value).replaceAll("&", "&amp;");
  return leadsTo(tree, node, condition.steps, (holder) => {
    const value = textOfNode(tree, holder);
    if ("operator" in condition) return (value === wanted) === (condition.operator === "=");
    if (condition.type === "contains") return value.includes(wanted);
    return condition.type === "starts-with" ? value.startsWith(wanted) : value.endsWith(wanted);
  });
}

function fitsPath(tree: Tree, node: number, path: Path, at = path.length - 1): boolean {
  if (!fitsStep(tree, node, path[at])) return false;
  let parent = realParent(tree, node);
  if (at === 0) return path[at].isDeep || parent === DOCUMENT;
  for (; parent !== DOCUMENT; parent = realParent(tree, parent)) {
    if (fitsPath(tree, parent, path, at - 1)) return true;
    if (!path[at].isDeep) break;
  }
  return false;
}

interface Entry<Value> {
  readonly path: Path;
  readonly value: Value;
  readonly rank: number;
}

/** Gives a node the value of the last pattern that it fits. */
export class PatternMap<Value> {
  /** By the local name of the last step, which may be `*`. */
  private readonly byName = new Map<string, Entry<Value>[]>();
  private readonly kinds = new Set<number>();

  constructor(entries: Iterable<readonly [pattern: string, value: Value]> = []) {
    for (const [rank, [pattern, value]] of [...entries].entries()) {
      for (const path of parsePattern(pattern)) {
        const { name, kind } = path[path.length - 1];
        append(this.byName, localPart(name), { path, value, rank });
        this.kinds.add(kind);
      }
    }
  }

  get isEmpty(): boolean {
    return this.kinds.size === 0;
  }

  get(tree: Tree, node: number): Value | undefined {
    if (!this.kinds.has(tree.kinds[node]) || isUnitWrapper(tree, node)) return undefined;
    const [named, unnamed] = [tree.localName(node), "*"].map((name) =>
      this.byName.get(name)?.findLast(({ path }) => fitsPath(tree, node, path)),
    );
    return (named && (!unnamed || named.rank > unnamed.rank) ? named : unnamed)?.value;
  }

  has(tree: Tree, node: number): boolean {
    return this.get(tree, node) !== undefined;
  }

  /** The nodes that fit, in document order. */
  select(tree: Tree, within = DOCUMENT): number[] {
    const found: number[] = [];
    if (this.isEmpty) return found;
    for (let node = within; node <= tree.ends[within]; node++) if (this.has(tree, node)) found.push(node);
    return found;
  }
}

export type Pattern = PatternMap<true>;

/** Fits what any of the patterns fits. */
export function patternOf(...patterns: readonly (string | undefined)[]): Pattern {
  return new PatternMap(patterns.flatMap((pattern) => (pattern === undefined ? [] : [[pattern, true] as const])));
}
