// Turns what a validator says of the result into the changes that are to blame.
import { hasCode } from "../../errors.js";
import { matchTrees } from "../../match/match.js";
import type { Violation } from "../../schemas/validator.js";
import { treeOf } from "../../xml/document.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import { selectNodes } from "../../xpath/evaluate.js";
import { preparedElements } from "../1-prepare/units.js";
import { holderOfValue } from "../3-doubt/by-rule/new-values.js";
import type { Documents, Finding } from "./documents.js";

/** What is wrong with a merged text by its schema. Nothing is, if a side was invalid already. */
export type Validate = (text: string) => readonly Violation[];

export function invalidityReason({ message }: Violation): string {
  return `together, the changes break the schema: ${message}`;
}

function elementAt(plain: Tree, xpath: string | undefined): number | undefined {
  try {
    const [node] = xpath ? selectNodes(xpath, plain, "") : [];
    return node === undefined || plain.isElement(node) ? node : plain.parents[node];
  } catch (error) {
    if (hasCode(error, "bad-xpath")) return undefined;
    throw error;
  }
}

/** `text` is the result as it will be written. */
export function checkValidity({ sides, result, rules }: Documents, text: string, validate: Validate): Finding[] {
  const [violation] = validate(text);
  if (!violation) return [];
  const plain = treeOf(Buffer.from(text), "");
  const element = preparedElements(plain, result.tree).get(elementAt(plain, violation.xpath) ?? NONE);
  const reason = invalidityReason(violation);
  if (element === undefined) return [{ reason, involved: [] }];
  const matchings = sides.map(({ tree }) => matchTrees(tree, result.tree, rules));
  // An element that one side wrote by itself was valid there, so it is its neighbours that it does not go with.
  const isBlend = matchings.every(
    ({ a, b, backward }) => backward[element] !== NONE && !a.sameBytes(backward[element], b, element),
  );
  const scope = isBlend ? element : result.tree.parents[element];
  const involved = matchings.map(({ a: tree, backward }) => {
    const own = backward[scope];
    if (own <= DOCUMENT) return [];
    const parts = [...tree.attributes(own), ...tree.children(own)];
    const culprit = backward[element] === NONE ? [] : [backward[element], ...tree.attributes(backward[element])];
    return [...culprit.map((node) => holderOfValue(tree, node)), ...parts];
  });
  return [{ reason, involved }];
}
