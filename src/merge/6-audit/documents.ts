// The four documents as the audit sees them. It never looks at the matching, so that it cannot share its mistakes.
import type { Rules } from "../../formats/rules.js";
import { hashesOf } from "../../match/hashes.js";
import { ownKey } from "../../match/keys.js";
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
export function documentsOf(trees: readonly Tree[], rules: Rules): Documents {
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
  return { base, sides: [ours, theirs], result, inputs: [base, ours, theirs], rules };
}

export function countBy<Value, Key>(values: Iterable<Value>, keyOf: (value: Value) => Key): Map<Key, number> {
  const counts = new Map<Key, number>();
  for (const value of values) counts.set(keyOf(value), (counts.get(keyOf(value)) ?? 0) + 1);
  return counts;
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

const MAX_CANDIDATES = 30;

/** Only a blend can break something that holds within an element on both sides. */
export function blendsOf({ sides, inputs, result, rules }: Documents): Blend[] {
  const copied = new Set(sides.flatMap(({ tree, changed }) => changed.map((node) => hashesOf(tree).of(node))));
  const blended = changedElements(result).filter((element) => !copied.has(hashesOf(result.tree).of(element)));
  const addressOf = addresser(result.tree, rules);
  const finders = inputs.map((input) => {
    const { tree } = input;
    const byAddress = groupBy(changedElements(input), addresser(tree, rules));
    const byName = groupBy(changedElements(input), (element) => tree.name(element));
    return (element: number): Located[] => {
      const candidates = byAddress.get(addressOf(element)) ?? byName.get(result.tree.name(element)) ?? [];
      const place = element / result.tree.count;
      const nearest = candidates
        .toSorted((one, other) => Math.abs(one / tree.count - place) - Math.abs(other / tree.count - place))
        .slice(0, MAX_CANDIDATES);
      return mostAlike({ tree: result.tree, element }, tree, nearest);
    };
  });
  return blended.flatMap((element) => {
    const [base, ours, theirs] = finders.map((find) => find(element));
    const found = [...ours, ...theirs];
    return found.length < 2
      ? []
      : [{ result: { tree: result.tree, element }, sides: found, inputs: [...base, ...found] }];
  });
}

const MAX_COMPARED_EVENTS = 2000;

function hashesInside({ tree, element }: Located): Set<number> {
  const hashes = new Set<number>();
  for (let event = element + 1; event < Math.min(tree.ends[element], element + MAX_COMPARED_EVENTS); event++) {
    if (tree.kinds[event] !== Kind.End) hashes.add(hashesOf(tree).of(event));
  }
  return hashes;
}

/** The first of the candidates that has the most in common with the blend, or none. */
function mostAlike(blend: Located, tree: Tree, candidates: readonly number[]): Located[] {
  const located = candidates.map((element) => ({ tree, element }));
  if (located.length < 2) return located;
  const own = hashesInside(blend);
  const scores = located.map((candidate) => {
    const hashes = hashesInside(candidate);
    return [...hashes].filter((hash) => own.has(hash)).length / (hashes.size + own.size + 1);
  });
  return [located[scores.indexOf(Math.max(...scores))]];
}

const MAX_QUOTED_CHARACTERS = 50;

export function quoted(text: string): string {
  const characters = [...text.slice(0, 2 * MAX_QUOTED_CHARACTERS + 1)];
  return `"${characters.length > MAX_QUOTED_CHARACTERS ? `${characters.slice(0, MAX_QUOTED_CHARACTERS).join("")}…` : text}"`;
}
