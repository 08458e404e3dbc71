// Sorted siblings stay sorted, and numbered ones stay numbered.
import { fieldNode, type Siblings, valueNode } from "../../match/keys.js";
import { hashWithout, numberIn, runningField } from "../../match/running-numbers.js";
import { firstIndex, groupBy } from "../../util/collections.js";
import { NONE } from "../../xml/tree.js";
import { firstOutOfOrder, sortOrderOf } from "../sorted-lists.js";
import { type Blend, childElements, type Documents, type Finding, type Located, quoted } from "./documents.js";

/** This many siblings show whether a list may be in order. All are looked at only if the result then seems not to be. */
const SAMPLED_SIBLINGS = 50;

export function checkOrder(documents: Documents, blend: Blend): Finding[] {
  if (documents.rules.unordered.has(blend.result.tree, blend.result.element)) return [];
  const familiesOf = ({ tree, element }: Located): Map<string, number[]> =>
    groupBy(childElements(tree, element), (child) => tree.name(child));
  const inputFamilies = blend.inputs.map(familiesOf);
  return [...familiesOf(blend.result)].flatMap(([name, nodes]) => {
    const result = { tree: blend.result.tree, nodes };
    const inputs = blend.inputs.map(({ tree }, at) => ({ tree, nodes: inputFamilies[at].get(name) ?? [] }));
    if (inputs.some((input) => input.nodes.length === 0) || seemsInOrder(documents, inputs, result)) return [];
    return checkNumbering(documents, name, inputs, result) ?? checkSorting(documents, name, inputs, result) ?? [];
  });
}

/** A quick test for long lists, which looks only at their ends and next to what changed. */
function seemsInOrder(
  { result: { changed }, rules }: Documents,
  inputs: readonly Siblings[],
  { tree, nodes }: Siblings,
): boolean {
  if (nodes.length <= SAMPLED_SIBLINGS) return false;
  const field = runningField(inputs);
  if (
    field !== undefined &&
    numberIn(tree, nodes[nodes.length - 1], field) - numberIn(tree, nodes[0], field) !== nodes.length - 1
  )
    return false;
  const samples = inputs.map((input) => ({ ...input, nodes: input.nodes.slice(0, SAMPLED_SIBLINGS) }));
  const order = sortOrderOf(samples, rules);
  const isChanged = (node: number): boolean =>
    changed[firstIndex(changed.length, (at) => changed[at] >= node)] === node;
  const near = nodes.filter((_node, at) => nodes.slice(Math.max(0, at - 1), at + 2).some(isChanged));
  return !order || firstOutOfOrder({ tree, nodes: near }, order) === NONE;
}

function checkSorting(
  { rules }: Documents,
  name: string,
  inputs: readonly Siblings[],
  result: Siblings,
): Finding | undefined {
  const order = sortOrderOf(inputs, rules);
  const at = order ? firstOutOfOrder(result, order) : NONE;
  if (!order || at < 1) return undefined;
  const [first = "", second = ""] = result.nodes
    .slice(at - 1, at + 1)
    .map((node) => order.sortValue(result.tree, node));
  const involved = inputs
    .slice(-2)
    .map(({ tree, nodes }) =>
      nodes
        .filter((node) => [first, second].includes(order.sortValue(tree, node) ?? ""))
        .flatMap((node) => [node, ...order.valueNodes(tree, node)]),
    );
  const fault =
    first === second ? `${quoted(first)} would be there twice` : `${quoted(first)} would come before ${quoted(second)}`;
  return { reason: `the <${name}> elements are sorted by ${order.by}, and ${fault}`, involved };
}

/** Gaps matter only if a side renumbered. Otherwise the numbers may be ids that outlive a deletion. */
function checkNumbering(
  { isAbridged }: Documents,
  name: string,
  inputs: readonly Siblings[],
  result: Siblings,
): Finding | undefined {
  const field = runningField(inputs);
  if (field === undefined) return undefined;
  const numbersOf = ({ tree, nodes }: Siblings): number[] => nodes.map((node) => numberIn(tree, node, field));
  const numbers = inputs.map(numbersOf);
  const starts = new Set(numbers.map(([first]) => first));
  const isUnbroken = (list: readonly number[]): boolean =>
    starts.has(list[0]) && list.every((number, at) => number === list[0] + at);
  if (isUnbroken(numbersOf(result)) || !(isAbridged || numbers.every(isUnbroken))) return undefined;
  const contents = inputs.map(({ tree, nodes }) => nodes.map((node) => hashWithout(tree, node, field)));
  const oldContents = new Set(contents[0]);
  const oldPairs = new Set(contents[0].map((hash, at) => `${numbers[0][at]} ${hash}`));
  const wasRenumbered = contents.some((hashes, version) =>
    hashes.some((hash, at) => oldContents.has(hash) && !oldPairs.has(`${numbers[version][at]} ${hash}`)),
  );
  if (!wasRenumbered) return undefined;
  const involved = inputs
    .slice(-2)
    .map(({ tree, nodes }) => nodes.flatMap((node) => [node, valueNode(tree, fieldNode(tree, node, field))]));
  return {
    reason: `the <${name}> elements are numbered in order by ${field}, and together the changes break that`,
    involved,
  };
}
