// The paths that people use to name one node, such as //book[@id='b2']/title, straight on the tree. Loading and
// warming the full evaluator takes longer than all the rest of a node's history.
import { sameRange } from "../util/bytes.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";

const LESS = 0x3c;
const STEP =
  /(\/\/?)([A-Za-z_][-.\w]*)(?:\[(?:([1-9]\d{0,8})|@(?!xmlns)([A-Za-z_][-.\w]*)=(?:'([^']*)'|"([^"]*)"))\])?/gy;

function stepsOf(expression: string): RegExpExecArray[] {
  const steps = [...expression.matchAll(STEP)];
  return steps.map(([text]) => text).join("") === expression ? steps : [];
}

/**
 * For a path that goes by keys alone, texts such that a part of a document with none of them has no bearing on the
 * result beyond the names of the elements that it leaves open.
 */
export function telltalesOf(expression: string): string[] | undefined {
  const steps = stepsOf(expression).map(([, , , position, , single, double]) => ({ position, key: single ?? double }));
  const keys = steps.flatMap(({ key }) => key ?? []);
  const goesByKeys = steps.at(-1)?.key !== undefined && steps.every(({ position }) => position === undefined);
  return goesByKeys && keys.every((key) => /^[^\s&<>'"]+$/.test(key))
    ? [...keys.flatMap((key) => [`"${key}"`, `'${key}'`]), "&#", "<!DOCTYPE"]
    : undefined;
}

/** The selected elements in document order, or undefined if this takes the full evaluator. */
export function selectByPlainPath(expression: string, tree: Tree): number[] | undefined {
  const steps = stepsOf(expression);
  if (steps.length === 0) return undefined;
  const doctype = tree.children(DOCUMENT).find((node) => tree.kinds[node] === Kind.Doctype);
  if (doctype !== undefined && tree.source(doctype).includes("[")) return undefined;
  let selected = [DOCUMENT];
  for (const [, axis, name, position, attribute, single, double] of steps) {
    const named = elementsNamed(tree, name);
    if (!named) return undefined;
    const isUnder = axis === "/" ? childOf(tree, selected) : descendantOf(tree, selected);
    const counts = new Map<number, number>();
    selected = [];
    for (const element of named.filter(isUnder)) {
      const count = (counts.get(tree.parents[element]) ?? 0) + 1;
      counts.set(tree.parents[element], count);
      if (position !== undefined && count !== Number(position)) continue;
      if (attribute !== undefined) {
        const found = tree.attribute(element, attribute);
        const value = found === NONE ? undefined : tree.rawValue(found);
        if (value !== undefined && /[&\t\r\n]/.test(value)) return undefined;
        if (value !== (single ?? double)) continue;
      }
      selected.push(element);
    }
  }
  return selected;
}

/** Undefined if the name also occurs with a prefix, which may or may not stand for the same namespace. */
function elementsNamed(tree: Tree, name: string): number[] | undefined {
  const { bytes, kinds, offsets, count } = tree;
  if (bytes.includes(`:${name}`)) return undefined;
  const wanted = Buffer.from(name);
  const found: number[] = [];
  for (let event = 1; event < count; event++) {
    if (kinds[event] !== Kind.Start) continue;
    const start = (bytes[offsets[event]] === LESS ? offsets[event] : tree.start(event)) + 1;
    if (bytes[start] === wanted[0] && sameRange(bytes, start, tree.nameEnd(event), wanted, 0, wanted.length))
      found.push(event);
  }
  return found;
}

function childOf(tree: Tree, parents: readonly number[]): (node: number) => boolean {
  const wanted = new Set(parents);
  return (node) => wanted.has(tree.parents[node]);
}

/** The test must be given nodes in document order. */
function descendantOf(tree: Tree, ancestors: readonly number[]): (node: number) => boolean {
  let [next, reach] = [0, NONE];
  return (node) => {
    while (next < ancestors.length && ancestors[next] < node) reach = Math.max(reach, tree.ends[ancestors[next++]]);
    return node <= reach;
  };
}
