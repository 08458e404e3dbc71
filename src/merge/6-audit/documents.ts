// The four documents as the audit sees them. It never looks at the matching, so that it cannot share its mistakes.

import type { Rules } from "../../formats/rules.js";
import { hashesOf } from "../../match/hashes.js";
import { ownKey } from "../../match/keys.js";
import { featuresOf, likelyPartners, similarity } from "../../match/similarity.js";
import { cached, groupBy } from "../../util/collections.js";
import { canonicalValue, trimSpace } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, type Tree } from "../../xml/tree.js";

export interface AuditedDocument {
  readonly tree: Tree;
  /**
   * The nodes, other than attributes and text, that are not in all four documents alike. A merge can have broken only
   * what involves these, so the audit costs what the changes cost.
   */
  readonly changed: readonly number[];
}

export interface Documents {
  readonly base: AuditedDocument;
  readonly sides: readonly AuditedDocument[];
  readonly result: AuditedDocument;
  /** The base, ours and theirs. */
  readonly inputs: readonly AuditedDocument[];
  readonly rules: Rules;
  /** Much that all four share is left out, so no check may be let off for want of evidence. */
  readonly isAbridged: boolean;
}

/** Something that is wrong with the result. */
export interface Finding {
  readonly reason: string;
  /** For each side, the nodes that have a part in it. Those that the sides agree on are passed over later. */
  readonly involved: readonly (readonly number[])[];
  /** Set if the result is not even well-formed, which no resolution may be left as. */
  readonly isFault?: boolean;
}

const UNCOUNTED_KINDS: readonly number[] = [Kind.Text, Kind.Space, Kind.Declaration];

/** Takes the trees of the base, ours, theirs and the result. */
export function documentsOf(trees: readonly Tree[], rules: Rules, isAbridged = false): Documents {
  const changed = trees.map((): number[] => []);
  for (let parents = trees.map(() => [DOCUMENT]); parents.some((nodes) => nodes.length > 0); ) {
    const levels = trees.map((tree, at) =>
      parents[at]
        .flatMap((parent) => tree.children(parent))
        .filter((node) => !UNCOUNTED_KINDS.includes(tree.kinds[node])),
    );
    const counts = trees.map((tree, at) => countBy(levels[at], (node) => hashesOf(tree).of(node)));
    const isInAllAlike = (hash: number): boolean => counts.every((count) => count.get(hash) === counts[0].get(hash));
    parents = trees.map((tree, at) => {
      const differing = levels[at].filter((node) => !isInAllAlike(hashesOf(tree).of(node)));
      for (const node of differing) changed[at].push(node);
      return differing.filter((node) => tree.isElement(node));
    });
  }
  const [base, ours, theirs, result] = trees.map((tree, at) => ({ tree, changed: changed[at].sort((a, b) => a - b) }));
  return { base, sides: [ours, theirs], result, inputs: [base, ours, theirs], rules, isAbridged };
}

export function countBy<Value, Key>(values: Iterable<Value>, keyOf: (value: Value) => Key): Map<Key, number> {
  const counts = new Map<Key, number>();
  for (const value of values) counts.set(keyOf(value), (counts.get(keyOf(value)) ?? 0) + 1);
  return counts;
}

/** A longer text is data, such as an embedded picture. Its words are counted, but it is not read as prose or as a name. */
const MAX_PROSE_BYTES = 100_000;

export function isData(tree: Tree, text: number): boolean {
  return tree.offsets[text + 1] - tree.offsets[text] > MAX_PROSE_BYTES;
}

export function changedElements({ tree, changed }: AuditedDocument): number[] {
  return changed.filter((node) => tree.isElement(node));
}

export function childElements(tree: Tree, element: number): number[] {
  return tree.children(element).filter((child) => tree.isElement(child));
}

export function plainValue(tree: Tree, node: number): string {
  return trimSpace(canonicalValue(tree, node));
}

/** Names elements by the names and keys on the way to them. Keys with digits are left out, since numbers shift. */
function addresser(tree: Tree, rules: Rules): (element: number) => string {
  const known = new Map<number, string>([[DOCUMENT, ""]]);
  const addressOf = (element: number): string =>
    cached(known, element, () => {
      const key = ownKey(tree, element, rules)?.text ?? "";
      return `${addressOf(tree.parents[element])}/${tree.name(element)} ${/\d/.test(key) ? "" : key}`;
    });
  return addressOf;
}

export interface Located {
  readonly tree: Tree;
  readonly element: number;
}

/** An element of the result that is neither side's, and the elements that it was most likely made from. */
export interface Blend {
  readonly result: Located;
  readonly sides: readonly Located[];
  /** The sides, after the base if that has the element too. */
  readonly inputs: readonly Located[];
}

/** Only a blend can break something that holds within an element on both sides. */
export function blendsOf({ sides, inputs, result, rules }: Documents): Blend[] {
  const { tree } = result;
  const copied = new Set(sides.flatMap((side) => side.changed.map((node) => hashesOf(side.tree).of(node))));
  const blended = changedElements(result).filter((element) => !copied.has(hashesOf(tree).of(element)));
  const candidates = inputs.map((input) => ({
    byAddress: groupBy(changedElements(input), addresser(input.tree, rules)),
    byName: groupBy(changedElements(input), (element) => input.tree.name(element)),
  }));
  return [...groupBy(blended, addresser(tree, rules))].flatMap(([address, elements]) => {
    const [base, ours, theirs] = candidates.map(({ byAddress, byName }, at) =>
      mostAlike(tree, elements, inputs[at].tree, byAddress.get(address) ?? byName.get(tree.name(elements[0])) ?? []),
    );
    return elements.flatMap((element, at) => {
      const found = [...ours[at], ...theirs[at]];
      return found.length < 2 ? [] : [{ result: { tree, element }, sides: found, inputs: [...base[at], ...found] }];
    });
  });
}

/** For each of some elements of the result, the candidate in an input that has the most in common with it, or none. */
function mostAlike(result: Tree, elements: readonly number[], tree: Tree, candidates: readonly number[]): Located[][] {
  if (candidates.length < 2) return elements.map(() => candidates.map((element) => ({ tree, element })));
  const own = elements.map((element) => featuresOf(result, element));
  const others = candidates.map((element) => featuresOf(tree, element));
  return likelyPartners(own, others).map((indexes, at) => {
    const scores = indexes.map((index) => similarity(own[at], others[index]));
    return indexes.length === 0 ? [] : [{ tree, element: candidates[indexes[scores.indexOf(Math.max(...scores))]] }];
  });
}

const MAX_QUOTED_CHARACTERS = 50;

export function quoted(text: string): string {
  const characters = [...text.slice(0, 2 * MAX_QUOTED_CHARACTERS + 1)];
  return `"${characters.length > MAX_QUOTED_CHARACTERS ? `${characters.slice(0, MAX_QUOTED_CHARACTERS).join("")}…` : text}"`;
}
