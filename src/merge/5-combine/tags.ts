// Combines an element's name and attributes.
import { attributesByName, compareValues } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { quoteRawValue } from "../../xml/references.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import type { HeldChanges } from "../2-pair/held-changes.js";
import { isOnBothSides, OURS, SIDE_NAMES, SIDES, THEIRS, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import { isReordered } from "../4-arrange/reorderings.js";
import { type Block, type Conflict, type Draft, pick } from "../draft.js";

/** One thing about a node, taken from the side that changed it, or from the one side that has the node. */
export function pickPart(merge: ThreeWay, { base, sides }: Triple, part: (tree: Tree, node: number) => string): string {
  if (sides.includes(NONE))
    return sides[OURS] === NONE ? part(merge.trees[THEIRS], sides[THEIRS]) : part(merge.trees[OURS], sides[OURS]);
  const [ours, theirs] = SIDES.map((side) => part(merge.trees[side], sides[side]));
  return pick(base === NONE ? undefined : part(merge.base, base), ours, theirs);
}

function isSelfClosing(tree: Tree, element: number): boolean {
  return tree.bytes[tree.start(tree.ends[element])] !== 0x3c;
}

/** The whitespace before the `>` or `/>` of a start tag. */
function tagSpace(tree: Tree, element: number): string {
  const content = tree.contentStart(element);
  if (isSelfClosing(tree, element)) return tree.lead(content);
  return tree.slice(
    content - 1 === element ? tree.nameEnd(element) : tree.markupEnd(content - 1),
    tree.offsets[content] - 1,
  );
}

/** The whitespace after an element's last child, or at the end of the file. */
export function closingSpace(tree: Tree, element: number): string {
  const last = tree.ends[element];
  if (element === DOCUMENT) return tree.kinds[last] === Kind.Space ? tree.lead(last) : "";
  return isSelfClosing(tree, element) ? "" : tree.lead(last);
}

/** `isEmpty` says that the merged element has no content, so that one tag will do. */
export function combineTags(
  merge: ThreeWay,
  held: HeldChanges,
  element: Triple,
  isEmpty: boolean,
): { startTag: Draft; endTag: Draft } {
  const part = (of: (tree: Tree, node: number) => string): string => pickPart(merge, element, of);
  const name = combineNames(merge, element);
  const closesItself = isEmpty && part((tree, node) => String(isSelfClosing(tree, node))) === "true";
  const space = part((tree, node) => (isSelfClosing(tree, node) === closesItself ? tagSpace(tree, node) : ""));
  const endSpace = part((tree, node) =>
    isSelfClosing(tree, node) ? "" : tree.slice(tree.nameEnd(tree.ends[node]), tree.end(node) - 1),
  );
  return {
    startTag: ["<", name, ...mergeAttributes(merge, held, element), space, closesItself ? "/>" : ">"],
    endTag: closesItself ? [] : ["</", name, `${endSpace}>`],
  };
}

function combineNames(merge: ThreeWay, element: Triple): string | Block {
  const name = pickPart(merge, element, (tree, node) => tree.name(node));
  if (!isOnBothSides(element)) return name;
  const [ours, theirs] = SIDES.map((side) => merge.trees[side].name(element.sides[side]));
  const base = element.base === NONE ? "" : merge.base.name(element.base);
  if (new Set([base, ours, theirs]).size < 3) return name;
  return { base, ours, theirs, conflicts: [merge.conflict(element, "the sides give it two names")] };
}

/** The names of the merged attributes: in the order of the side that reordered them, with ours' new ones first. */
function attributeOrder(base: readonly string[], sides: readonly string[][]): string[] {
  const places = new Map(base.map((name, at) => [name, at]));
  const reorders = sides.map((names) => isReordered(names.flatMap((name) => places.get(name) ?? [])));
  const [first, second] = reorders[THEIRS] && !reorders[OURS] ? sides.toReversed() : sides;
  const known = new Set(first);
  const before = new Map<string | undefined, string[]>();
  const waiting: string[] = [];
  for (const name of second) {
    if (!known.has(name)) waiting.push(name);
    else before.set(name, waiting.splice(0));
  }
  return [...first.flatMap((name) => [...(before.get(name) ?? []), name]), ...waiting];
}

function mergeAttributes(merge: ThreeWay, held: HeldChanges, element: Triple): Draft {
  const named = (tree: Tree, node: number): Map<string, number> =>
    node === NONE ? new Map() : attributesByName(tree, node);
  const olds = named(merge.base, element.base);
  const sides = SIDES.map((side) => named(merge.trees[side], element.sides[side]));
  const names = attributeOrder(
    [...olds.keys()],
    sides.map((attributes) => [...attributes.keys()]),
  );
  return names.map((name) =>
    mergeAttribute(merge, held, {
      base: olds.get(name) ?? NONE,
      sides: [sides[OURS].get(name) ?? NONE, sides[THEIRS].get(name) ?? NONE],
    }),
  );
}

function mergeAttribute(merge: ThreeWay, held: HeldChanges, attribute: Triple): string | Block {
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
  const blockFor = (conflict: Conflict): Block => {
    const [ours, theirs] = SIDES.map((side) => written(trees[side], sides[side]));
    return { ours, theirs, base: written(base, attribute.base), conflicts: [conflict] };
  };
  const heldBy = held.content(attribute);
  if (heldBy && !agree) return blockFor(heldBy);
  if (changed[OURS] && changed[THEIRS] && !agree) {
    const remover = SIDES.find((side) => sides[side] === NONE);
    const reason =
      remover === undefined
        ? "the sides give it two values"
        : `${SIDE_NAMES[remover]} removed it, and the other side changed it`;
    return blockFor(merge.conflict(attribute, reason));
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
