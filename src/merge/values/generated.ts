// What a program writes by itself must never conflict, nor keep a node from being deleted. So each generated value is
// chosen first, and written into all three versions. The merge then sees no change in it.
import { textOfNode } from "../../formats/patterns.js";
import { groupBy } from "../../util/collections.js";
import { sameContent } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { scopeAt, splitName } from "../../xml/namespaces.js";
import { NONE, type Tree } from "../../xml/tree.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import { Rewrite } from "../rewrite.js";
import { visitChangedElements } from "./changed-elements.js";
import { compareVersions } from "./version-numbers.js";

/** One version of an element's generated attribute, or of its generated children of one name. */
interface Slot {
  readonly rewrite: Rewrite;
  readonly parent: number;
  readonly nodes: readonly number[];
}

function areSame(one: Slot, other: Slot): boolean {
  return (
    one.nodes.length === other.nodes.length &&
    one.nodes.every((node, at) => sameContent(one.rewrite.tree, node, other.rewrite.tree, other.nodes[at]))
  );
}

/** The side that changed it. If both did, a removal wins, then the higher of two counters, and then ours. */
function choose({ rules }: ThreeWay, base: Slot | undefined, ours: Slot, theirs: Slot): Slot {
  if (base && areSame(base, ours)) return theirs;
  if (base && areSame(base, theirs)) return ours;
  if (ours.nodes.length === 0 || theirs.nodes.length === 0)
    return (ours.nodes.length === 0) === (base !== undefined) ? ours : theirs;
  if (!rules.counters.has(ours.rewrite.tree, ours.nodes[0])) return ours;
  const [our, their] = [ours, theirs].map(({ rewrite, nodes }) => textOfNode(rewrite.tree, nodes[0]));
  return compareVersions(our, their) === "lower" ? theirs : ours;
}

/** Where a node goes in an element that lacks it: after the namesake of what it follows. NONE if it cannot go there. */
function placeFor(source: Slot, { rewrite: { tree }, parent }: Slot): number {
  const [from, [node]] = [source.rewrite.tree, source.nodes];
  const isAttribute = from.kinds[node] === Kind.Attribute;
  const [prefix] = splitName(from.name(node));
  const isClosed = !isAttribute && tree.bytes[tree.start(tree.ends[parent])] !== 0x3c;
  if (isClosed || (prefix !== "" && !scopeAt(tree, parent).has(prefix))) return NONE;
  const siblings = (own: Tree, element: number): number[] =>
    isAttribute ? own.attributes(element) : own.children(element).filter((child) => own.isElement(child));
  const earlierNames = new Set(
    siblings(from, source.parent).flatMap((other) => (other < node ? from.name(other) : [])),
  );
  const previous = siblings(tree, parent).findLast((other) => earlierNames.has(tree.name(other)));
  if (previous !== undefined) return tree.markupEnd(previous);
  return isAttribute ? tree.nameEnd(parent) : tree.offsets[tree.contentStart(parent)];
}

function copy(source: Slot, target: Slot): void {
  if (areSame(source, target)) return;
  const [{ tree: from }, { rewrite }] = [source.rewrite, target];
  const { tree } = rewrite;
  for (const [at, node] of target.nodes.entries()) {
    if (at < source.nodes.length)
      rewrite.replace(tree.start(node), tree.markupEnd(node), from.source(source.nodes[at]));
    else rewrite.replace(tree.offsets[node], tree.markupEnd(node), "");
  }
  const [last, added] = [target.nodes.at(-1), source.nodes.slice(target.nodes.length)];
  const place = last === undefined ? placeFor(source, target) : tree.markupEnd(last);
  if (place === NONE) return;
  for (const node of added)
    rewrite.insert(place, (last === undefined ? from.lead(node) : tree.lead(last)) + from.source(node));
}

/** The base, ours and theirs, with the same generated values. */
export function withAgreedGeneratedValues(merge: ThreeWay): Tree[] {
  const { generated } = merge.rules;
  const rewrites = [merge.base, ...merge.trees].map((tree) => new Rewrite(tree));
  if (generated.isEmpty) return rewrites.map(({ tree }) => tree);
  visitChangedElements(merge, ({ base, sides }) => {
    const elements = [base, ...sides];
    if (elements.some((element, at) => element !== NONE && generated.has(rewrites[at].tree, element))) return false;
    const groups = rewrites.map(({ tree }, at) => {
      const parts = elements[at] === NONE ? [] : [...tree.attributes(elements[at]), ...tree.children(elements[at])];
      return groupBy(
        parts.filter((part) => generated.has(tree, part)),
        (part) => `${tree.kinds[part]} ${tree.name(part)}`,
      );
    });
    for (const name of new Set(groups.flatMap((group) => [...group.keys()]))) {
      const slots = elements.map((parent, at): Slot | undefined =>
        parent === NONE ? undefined : { rewrite: rewrites[at], parent, nodes: groups[at].get(name) ?? [] },
      );
      const [old, ours, theirs] = slots;
      const chosen = ours && theirs ? choose(merge, old, ours, theirs) : (ours ?? theirs);
      for (const slot of slots) if (chosen && slot) copy(chosen, slot);
    }
    return true;
  });
  return rewrites.map((rewrite) => rewrite.result());
}
