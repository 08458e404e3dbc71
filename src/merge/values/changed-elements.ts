import { DOCUMENT, NONE } from "../../xml/tree.js";
import { isOnBothSides, OURS, SIDES, type Side, THEIRS, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import { isRepeatable, SiblingKeys } from "../4-arrange/sibling-keys.js";

/** The children that both sides added to a parent, where a key or a name says that they are one node. */
function addedByBoth(merge: ThreeWay, parent: Triple): Triple[] {
  const added = SIDES.map((side) => {
    const { b: tree, backward } = merge.matchings[side];
    return tree.children(parent.sides[side]).filter((child) => backward[child] === NONE && tree.isElement(child));
  });
  if (added.some((nodes) => nodes.length === 0)) return [];
  const keys = new SiblingKeys(merge, parent);
  const identity = (side: Side, node: number): string | undefined => {
    const name = merge.trees[side].name(node);
    const mayBeTwo = !keys.key(side, node) && merge.trees.some((tree) => isRepeatable(tree, name));
    return mayBeTwo ? undefined : keys.identity(side, node);
  };
  const theirs = new Map(added[THEIRS].map((node) => [identity(THEIRS, node), node]));
  theirs.delete(undefined);
  return added[OURS].flatMap((node): Triple[] => {
    const twin = theirs.get(identity(OURS, node));
    return twin === undefined ? [] : [{ base: NONE, sides: [node, twin] }];
  });
}

/** Visits each element that is in two or three of the versions and differs among them. `visit` says whether to go inside. */
export function visitChangedElements(merge: ThreeWay, visit: (element: Triple) => boolean): void {
  const { base, trees } = merge;
  const isUnchanged = ({ base: node, sides }: Triple): boolean =>
    SIDES.every((side) => sides[side] !== NONE && base.sameBytes(node, trees[side], sides[side]));
  const waiting = [merge.ofBase(DOCUMENT)];
  for (let parent = waiting.pop(); parent; parent = waiting.pop()) {
    const olds = parent.base === NONE ? [] : base.children(parent.base).filter((child) => base.isElement(child));
    const children = olds.map((child) => merge.ofBase(child)).filter((child) => !isUnchanged(child));
    for (const child of children.concat(isOnBothSides(parent) ? addedByBoth(merge, parent) : []))
      if (visit(child)) waiting.push(child);
  }
}
