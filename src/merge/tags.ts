import { attributesByName, compareValues } from "../xml/content.js";
import { quoteRawValue } from "../xml/references.js";
import { NONE, type Tree } from "../xml/tree.js";
import { type Piece, pick } from "./pieces.js";
import { OURS, SIDE_NAMES, SIDES, THEIRS, type ThreeWay, type Triple } from "./three-way.js";

/** One thing about a node, taken from the side that changed it, or from the one side that has the node. */
export function pickPart(merge: ThreeWay, { base, sides }: Triple, part: (tree: Tree, node: number) => string): string {
  if (sides.includes(NONE))
    return sides[OURS] === NONE ? part(merge.trees[THEIRS], sides[THEIRS]) : part(merge.trees[OURS], sides[OURS]);
  const [ours, theirs] = SIDES.map((side) => part(merge.trees[side], sides[side]));
  return pick(base === NONE ? undefined : part(merge.base, base), ours, theirs);
}

export function isSelfClosing(tree: Tree, element: number): boolean {
  return tree.bytes[tree.start(tree.ends[element])] !== 0x3c;
}

/** The whitespace before the `>` or `/>` of a start tag. */
export function tagSpace(tree: Tree, element: number): string {
  const content = tree.contentStart(element);
  if (isSelfClosing(tree, element)) return tree.lead(content);
  return tree.slice(
    content - 1 === element ? tree.nameEnd(element) : tree.markupEnd(content - 1),
    tree.offsets[content] - 1,
  );
}

/** The names of the merged attributes: in the order of the side that reordered them, with ours' new ones first. */
function attributeOrder(base: readonly string[], sides: readonly string[][]): string[] {
  const places = new Map(base.map((name, at) => [name, at]));
  const isReordered = (names: readonly string[]): boolean =>
    names
      .filter((name) => places.has(name))
      .some((name, at, old) => at > 0 && (places.get(old[at - 1]) ?? 0) > (places.get(name) ?? 0));
  const [first, second] = isReordered(sides[THEIRS]) && !isReordered(sides[OURS]) ? sides.toReversed() : sides;
  const known = new Set(first);
  const before = new Map<string | undefined, string[]>();
  const waiting: string[] = [];
  for (const name of second) {
    if (!known.has(name)) waiting.push(name);
    else before.set(name, waiting.splice(0));
  }
  return [...first.flatMap((name) => [...(before.get(name) ?? []), name]), ...waiting];
}

export function mergeAttributes(merge: ThreeWay, element: Triple): Piece[] {
  const named = (tree: Tree, node: number): Map<string, number> =>
    node === NONE ? new Map() : attributesByName(tree, node);
  const olds = named(merge.base, element.base);
  const sides = SIDES.map((side) => named(merge.trees[side], element.sides[side]));
  const names = attributeOrder(
    [...olds.keys()],
    sides.map((attributes) => [...attributes.keys()]),
  );
  return names.map((name) =>
    mergeAttribute(merge, {
      base: olds.get(name) ?? NONE,
      sides: [sides[OURS].get(name) ?? NONE, sides[THEIRS].get(name) ?? NONE],
    }),
  );
}

function mergeAttribute(merge: ThreeWay, attribute: Triple): Piece {
  const { base, trees } = merge;
  const { sides } = attribute;
  const written = (tree: Tree, node: number): string => (node === NONE ? "" : tree.lead(node) + tree.source(node));
  const changed = SIDES.map((side) =>
    sides[side] === NONE || attribute.base === NONE
      ? sides[side] !== attribute.base
      : compareValues(base, attribute.base, trees[side], sides[side]) === "different",
  );
  const agree =
    !sides.includes(NONE) && compareValues(trees[OURS], sides[OURS], trees[THEIRS], sides[THEIRS]) !== "different";
  if (changed[OURS] && changed[THEIRS] && !agree) {
    const remover = SIDES.find((side) => sides[side] === NONE);
    const reason =
      remover === undefined
        ? "the sides give it two values"
        : `${SIDE_NAMES[remover]} removed it, and the other side changed it`;
    const [ours, theirs] = SIDES.map((side) => written(trees[side], sides[side]));
    return { ours, theirs, base: written(base, attribute.base), conflicts: [merge.conflict(attribute, reason)] };
  }
  if (attribute.base !== NONE && sides.includes(NONE)) return "";
  const author = SIDES.find((side) => changed[side]);
  const raw =
    author === undefined
      ? pickPart(merge, attribute, (tree, node) => tree.rawValue(node))
      : trees[author].rawValue(sides[author]);
  const opening = pickPart(merge, attribute, (tree, node) => tree.slice(tree.start(node), tree.valueStart(node)));
  return (
    pickPart(merge, attribute, (tree, node) => tree.lead(node)) +
    opening.slice(0, -1) +
    quoteRawValue(raw, opening.at(-1))
  );
}
