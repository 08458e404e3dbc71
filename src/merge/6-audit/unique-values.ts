// Values that the format says must not come twice.
import { patternOf, textOfNode } from "../../formats/patterns.js";
import type { UniqueRule } from "../../formats/rule-set.js";
import { groupBy } from "../../util/collections.js";
import { holderOfValue, scopeOf } from "../3-doubt/by-rule/new-values.js";
import { changedElements, type Documents, type Finding, quoted } from "./documents.js";

export function checkUniqueValues(documents: Documents, { values, within, ignoreCase }: UniqueRule): Finding[] {
  const [pattern, scopes] = [patternOf(values), patternOf(within)];
  const [base, ours, theirs, result] = [...documents.inputs, documents.result].map((document) => {
    const { tree } = document;
    const nodes = changedElements(document).flatMap((element) => [element, ...tree.attributes(element)]);
    const byValue = groupBy(
      nodes.filter((node) => pattern.has(tree, node)),
      (node) => (ignoreCase ? textOfNode(tree, node).toLowerCase() : textOfNode(tree, node)),
    );
    const holders = (value: string): number[] => byValue.get(value) ?? [];
    const repeats = (value: string): number =>
      holders(value).length - new Set(holders(value).map((node) => scopeOf(tree, node, scopes))).size;
    return { tree, byValue, holders, repeats };
  });
  return [...result.byValue].flatMap(([value, [node]]) => {
    // A duplicate that a side has by itself is not the merge's doing.
    const [old, our, their] = [base, ours, theirs].map(({ repeats }) => repeats(value));
    if (result.repeats(value) <= Math.max(our, their, our + their - old)) return [];
    const { tree } = result;
    const what = tree.isElement(node) ? `<${tree.name(node)}>` : tree.name(node);
    return {
      reason: `together, the changes use the ${what} ${quoted(textOfNode(tree, node))} twice`,
      involved: [ours, theirs].map((side) => side.holders(value).map((holder) => holderOfValue(side.tree, holder))),
    };
  });
}
