// Finds the order that all versions keep some siblings in. Arranging keeps to it, and the audit checks that it did.
import type { Rules } from "../formats/rules.js";
import { candidateFields, fieldNode, ownKey, type Siblings, valueNode } from "../match/keys.js";
import { compareText } from "../util/collections.js";
import { canonicalValue, trimSpace } from "../xml/content.js";
import { NONE, type Tree } from "../xml/tree.js";

export interface SortOrder {
  /** What the siblings are sorted by, for a message. */
  readonly by: string;
  /** The attributes or texts that an element is sorted by; none if it lacks them. */
  valueNodes(tree: Tree, element: number): number[];
  sortValue(tree: Tree, element: number): string | undefined;
  compare(one: string, other: string): number;
}

/** A few names are in alphabetical order by chance more often than a few numbers count up. */
const MIN_SORTED_NUMBERS = 2;
const MIN_SORTED_NAMES = 3;
/** For any field but the key or the first one, since among many fields one is often in order by chance. */
const MIN_SORTED_BY_OTHER_FIELD = 8;

/** Puts `a9` before `a10`. */
function compareNaturally(one: string, other: string): number {
  const padded = (text: string): string => text.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  return compareText(padded(one), padded(other));
}

type Comparison = SortOrder["compare"];
const ASCENDING: readonly Comparison[] = [compareNaturally, compareText];
/** Dates and version numbers are often listed newest first. */
const DESCENDING: Comparison = (one, other) => compareNaturally(other, one);

const OWN_TEXT = ".";

function orderBy(fields: readonly string[], compare: Comparison): SortOrder {
  const valueNodes = (tree: Tree, element: number): number[] =>
    fields
      .map((field) => fieldNode(tree, element, field))
      .filter((node) => node !== NONE)
      .map((node) => valueNode(tree, node));
  const sortValue = (tree: Tree, element: number): string | undefined =>
    valueNodes(tree, element)
      .map((node) => trimSpace(canonicalValue(tree, node)))
      .join(" ") || undefined;
  return { by: fields[0] === OWN_TEXT ? "their text" : fields.join(" and "), valueNodes, sortValue, compare };
}

/** The index of the first sibling that does not come strictly after the one before it; NONE if all do. */
export function firstOutOfOrder({ tree, nodes }: Siblings, order: SortOrder): number {
  let previous: string | undefined;
  return nodes.findIndex((node) => {
    const value = order.sortValue(tree, node);
    const isOut = value === undefined || (previous !== undefined && order.compare(previous, value) >= 0);
    previous = value;
    return isOut;
  });
}

/** Puts 9 before 10, and the column Z before AA. */
const SHORTEST_FIRST: Comparison = (one, other) => one.length - other.length || compareText(one, other);

/** The order that the format gives, unless a version does not keep to it. */
function declaredOrder(versions: readonly Siblings[], rules: Rules): SortOrder | undefined {
  const example = versions.find(({ nodes }) => nodes.length > 0);
  const sorting = example && rules.sorted.get(example.tree, example.nodes[0]);
  const key = sorting && ownKey(example.tree, example.nodes[0], rules);
  const order = key && orderBy(key.fields, sorting === "number" ? SHORTEST_FIRST : compareText);
  return order && versions.every((version) => firstOutOfOrder(version, order) === NONE) ? order : undefined;
}

/** `versions` are the same like-named siblings in the inputs of a merge. */
export function sortOrderOf(versions: readonly Siblings[], rules: Rules): SortOrder | undefined {
  const declared = declaredOrder(versions, rules);
  if (declared) return declared;
  const fewest = Math.min(...versions.map(({ nodes }) => nodes.length));
  if (fewest < MIN_SORTED_NUMBERS) return undefined;
  const { tree, nodes } = versions[0];
  const fields = candidateFields(tree, nodes[0]);
  const main = ownKey(tree, nodes[0], rules)?.fields ?? [fields[0] ?? OWN_TEXT];
  const others = fewest >= MIN_SORTED_BY_OTHER_FIELD ? fields.map((field) => [field]) : [];
  for (const candidate of [main, ...others]) {
    const hasDigits = (node: number): boolean =>
      /^\S*\d\S*$/.test(orderBy(candidate, compareText).sortValue(tree, node) ?? "");
    const isNumeric = nodes.slice(0, MIN_SORTED_BY_OTHER_FIELD).every(hasDigits);
    if (!isNumeric && fewest < MIN_SORTED_NAMES) continue;
    const order = [...ASCENDING, ...(isNumeric ? [DESCENDING] : [])]
      .map((compare) => orderBy(candidate, compare))
      .find((tried) => versions.every((version) => firstOutOfOrder(version, tried) === NONE));
    if (order) return order;
  }
  return undefined;
}
