// Which changes the XPaths of `ignore` leave out.

import { once } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import { splitName } from "../xml/namespaces.js";
import { NONE, type Tree } from "../xml/tree.js";
import { selectNodes } from "../xpath/evaluate.js";
import { type Condition, parseQuery, type Step, Unsupported, unlessUnsupported } from "../xpath/syntax.js";
import type { UnreadPages } from "./positions.js";

/** Says whether an event lies in one of the nodes. */
export function coveredBy(tree: Tree, nodes: readonly number[]): (event: number) => boolean {
  if (nodes.length === 0) return () => false;
  const covered = new Uint8Array(tree.count);
  for (const node of nodes) if (!covered[node]) covered.fill(1, node, tree.ends[node] + 1);
  return (event) => event !== NONE && covered[event] === 1;
}

/** Says, for each of some changed events, whether it lies in a node that one of the XPaths selects. */
export function ignoredIn(
  tree: Tree,
  file: string,
  xpaths: readonly string[],
  changed: readonly number[],
): (event: number) => boolean {
  const among = [...new Set(changed.flatMap((event) => tree.path(event)))].sort((one, other) => one - other);
  return coveredBy(
    tree,
    xpaths.flatMap((xpath) => selectNodes(xpath, tree, file, among)),
  );
}

/** The paths in a condition. */
function pathsIn(condition: Condition): (readonly Step[])[] {
  if (condition.type === "position") return [];
  if (condition.type === "not") return pathsIn(condition.operand);
  return "left" in condition ? [...pathsIn(condition.left), ...pathsIn(condition.right)] : [condition.steps];
}

function isJoin(condition: Condition): boolean {
  if (condition.type === "not") return isJoin(condition.operand);
  return "left" in condition ? isJoin(condition.left) || isJoin(condition.right) : condition.type === "join";
}

/** The steps, and those in their predicates. */
function allSteps(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => [step, ...step.predicates.flatMap(pathsIn).flatMap(allSteps)]);
}

function isOwnAttribute([step]: readonly Step[]): boolean {
  return step?.kind === Kind.Attribute && !step.isDeep;
}

function partlyReadElements(tree: Tree, unread: UnreadPages): number[] {
  const parents = new Set<number>();
  for (let event = 1; event < tree.count; event++) if (unread.isUnread(event)) parents.add(tree.parents[event]);
  return [...new Set([...parents].flatMap((parent) => tree.path(parent)))];
}

/**
 * Whether an XPath selects the same changes in an excerpt as in the whole file. An excerpt has the start tags of all that a
 * change lies in, but not all of their children.
 */
export function worksOnExcerpt(xpath: string, tree: Tree, unread: UnreadPages): boolean {
  const query = unlessUnsupported(() => parseQuery(xpath));
  if (query instanceof Unsupported) return false;
  const partlyRead = once(() => partlyReadElements(tree, unread));
  const root = tree.kinds.indexOf(Kind.Start);
  return query.paths.flatMap(allSteps).every(({ kind, name, predicates }) => {
    const [prefix, local] = splitName(name);
    const mayFit = (node: number): boolean =>
      tree.kinds[node] === kind && (local === "*" || local === tree.localName(node));
    // A prefix means what the document first declares it as.
    const isBound = ["", "*", "xml"].includes(prefix) || tree.attribute(root, `xmlns:${prefix}`) !== NONE;
    const counts = predicates.some(({ type }) => type === "position");
    const looksInside = !predicates.flatMap(pathsIn).every(isOwnAttribute);
    return (
      isBound &&
      !predicates.some(isJoin) &&
      !(looksInside && partlyRead().some(mayFit)) &&
      !(counts && (kind !== Kind.Start || partlyRead().some((node) => tree.children(node).some(mayFit))))
    );
  });
}
