// What is unique in all three inputs stays so.
import { hashesOf } from "../../match/hashes.js";
import { candidateFields, type Key, keyFromFields, ownKey, valueNode } from "../../match/keys.js";
import { featuresOf } from "../../match/similarity.js";
import { cached, groupBy } from "../../util/collections.js";
import { Kind } from "../../xml/events.js";
import type { Tree } from "../../xml/tree.js";
import {
  type AuditedDocument,
  type Blend,
  changedElements,
  childElements,
  countBy,
  type Documents,
  type Finding,
  type Located,
  plainValue,
  quoted,
} from "./documents.js";

/** Among fewer elements, an attribute often has no value twice by chance. */
const MIN_TO_LEARN_FROM = 8;
/** Whole numbers that leave no gap are positions, as rows are, and show it sooner. */
const MIN_POSITIONS = 3;
/** A stray duplicate in an input does not make ids any less meant to be unique. */
const MIN_SHARE_OF_DISTINCT_IDS = 0.9;

export function isIdAttribute(tree: Tree, attribute: number): boolean {
  return /^(id|uuid|guid)$/i.test(tree.localName(attribute)) && !tree.name(attribute).startsWith("xmlns:");
}

function attributesNamed(tree: Tree, name: string): number[] {
  const found: number[] = [];
  for (let at = tree.bytes.indexOf(name); at >= 0; at = tree.bytes.indexOf(name, at + 1)) {
    const event = tree.eventAt(at);
    if (tree.kinds[event] === Kind.Attribute && tree.start(event) === at && tree.name(event) === name)
      found.push(event);
  }
  return found;
}

/** Attributes that are unique in the whole document: among elements of one name, or for ids among all. */
export function checkUniqueAttributes({ inputs, sides, result, isAbridged }: Documents): Finding[] {
  const byContent = (document: AuditedDocument): Map<number, number[]> =>
    groupBy(
      changedElements(document).flatMap((element) => document.tree.attributes(element)),
      (attribute) => hashesOf(document.tree).of(attribute),
    );
  const onSides = sides.map(byContent);
  // A value that each side has once at most can be there twice only if the result has it more often than either.
  const suspects = [...byContent(result)]
    .filter(([hash, attributes]) => onSides.every((side) => (side.get(hash)?.length ?? 0) < attributes.length))
    .flatMap(([, attributes]) => attributes);
  const { tree } = result;
  const scopes = new Map<string, Map<string, number[]>[] | null>();
  /** The attributes of a name by value, in each input and then in the result; null if they are not meant as unique. */
  const uniqueIn = (attribute: number, element: string | undefined): Map<string, number[]>[] | null =>
    cached(scopes, `${element} ${tree.name(attribute)}`, () => {
      const versions: Map<string, number[]>[] = [];
      for (const document of [...inputs, result]) {
        const holders = attributesNamed(document.tree, tree.name(attribute)).filter(
          (node) => element === undefined || document.tree.name(document.tree.parents[node]) === element,
        );
        const byValue = groupBy(holders, (node) => plainValue(document.tree, node));
        const isUnique = isIdAttribute(tree, attribute)
          ? isAbridged || byValue.size >= MIN_SHARE_OF_DISTINCT_IDS * holders.length
          : byValue.size === holders.length && (isAbridged || holders.length >= MIN_TO_LEARN_FROM);
        if (!isUnique && document !== result) return null;
        versions.push(byValue);
      }
      return versions;
    });
  return suspects.flatMap((attribute) => {
    const [name, value, element] = [
      tree.name(attribute),
      plainValue(tree, attribute),
      tree.name(tree.parents[attribute]),
    ];
    for (const scope of isIdAttribute(tree, attribute) ? [element, undefined] : [element]) {
      const [base, ours, theirs, merged] = uniqueIn(attribute, scope)?.map((byValue) => byValue.get(value) ?? []) ?? [];
      if (!merged || merged.length < 2 || [base, ours, theirs].some((holders) => holders.length > 1)) continue;
      const reason = `together, the changes give two ${scope ? `<${scope}> ` : ""}elements one ${name}, ${quoted(value)}`;
      return [{ reason, involved: [ours, theirs] }];
    }
    return [];
  });
}

/** One way to tell siblings apart. */
interface Distinction {
  /** What a child has, as it is put in a message; undefined if it lacks the fields. */
  describe(tree: Tree, child: number): string | undefined;
  nodes(tree: Tree, child: number): readonly number[];
  /** Whether an input's values show that they are meant to be all different. */
  isIntended(values: readonly string[]): boolean;
}

function byFields(
  fields: readonly string[],
  name: string | undefined,
  isIntended: Distinction["isIntended"],
): Distinction {
  const keyOf = (tree: Tree, child: number): Key | undefined => {
    const key = name === undefined || tree.name(child) === name ? keyFromFields(tree, child, fields) : undefined;
    return key?.fields.length === fields.length ? key : undefined;
  };
  return {
    describe: (tree, child) => keyOf(tree, child)?.text.replaceAll("\0", " and "),
    nodes: (tree, child) => keyOf(tree, child)?.nodes.map((node) => valueNode(tree, node)) ?? [],
    isIntended,
  };
}

function areDistinct(values: readonly string[]): boolean {
  return new Set(values).size === values.length;
}

/** Whether the values are distinct, and each field's are whole numbers with no gap between them. */
function arePositions(values: readonly string[]): boolean {
  const rows = values.map((value) => value.split(" and ").map((field) => Number(/=(\d+)$/.exec(field)?.[1])));
  return (
    rows.length >= MIN_POSITIONS &&
    areDistinct(values) &&
    rows[0].every((_number, column) => {
      const numbers = [...new Set(rows.map((row) => row[column]))].sort((one, other) => one - other);
      return numbers.every((number, at) => number === numbers[0] + at);
    })
  );
}

function distinctionsFor({ rules, isAbridged }: Documents, tree: Tree, child: number): Map<string, Distinction> {
  const name = tree.name(child);
  const distinctions = new Map<string, Distinction>();
  distinctions.set(`key of ${name}`, {
    describe: (holder, node) =>
      holder.name(node) === name ? ownKey(holder, node, rules)?.text.replaceAll("\0", " and ") : undefined,
    nodes: (holder, node) => ownKey(holder, node, rules)?.nodes.map((part) => valueNode(holder, part)) ?? [],
    isIntended: () => true,
  });
  if (rules.key(tree, child)?.fields.length === 0) return distinctions;
  distinctions.set(`content of ${name}`, {
    describe: (holder, node) =>
      holder.name(node) === name && !ownKey(holder, node, rules) && featuresOf(holder, node).length > 0
        ? `the same content\0${hashesOf(holder).of(node)}`
        : undefined,
    nodes: (_holder, node) => [node],
    isIntended: areDistinct,
  });
  const isLearnt = (values: readonly string[]): boolean =>
    ((isAbridged || values.length >= MIN_TO_LEARN_FROM) && areDistinct(values)) || arePositions(values);
  const fields = candidateFields(tree, child);
  // Of the children that hold values, only the first of a record without a key may be what names it.
  const mayName = (field: string, at: number): boolean => field[0] === "@" || (at === 0 && !ownKey(tree, child, rules));
  for (const field of fields.filter(mayName))
    distinctions.set(`${field} of ${name}`, byFields([field], name, isLearnt));
  const numbers = fields.filter((field) => /=\d+$/.test(keyFromFields(tree, child, [field])?.text ?? ""));
  for (const [at, first] of numbers.entries()) {
    for (const second of numbers.slice(at + 1))
      distinctions.set(
        `${first} ${second}`,
        byFields([first, second], undefined, isAbridged ? areDistinct : arePositions),
      );
  }
  return distinctions;
}

/** Keys, other fields, pairs such as row and column, and whole children, among one element's children. */
export function checkUniqueChildren(documents: Documents, blend: Blend): Finding[] {
  const { tree, element } = blend.result;
  const childrenOf = (located: Located): number[] => childElements(located.tree, located.element);
  const hashesOfChildren = (located: Located): Map<number, number> =>
    countBy(childrenOf(located), (child) => hashesOf(located.tree).of(child));
  const [own, ...onSides] = [blend.result, ...blend.sides].map(hashesOfChildren);
  // Two children that one side has just as they are here would be duplicates on that side too.
  const suspects = childElements(tree, element).filter((child) => {
    const hash = hashesOf(tree).of(child);
    return onSides.some((side) => (side.get(hash) ?? 0) < (own.get(hash) ?? 0));
  });
  if (suspects.length < 2) return [];
  const examples = [...groupBy(suspects, (child) => tree.name(child)).values()].flatMap((same) => same.slice(0, 3));
  const distinctions = new Map(examples.flatMap((child) => [...distinctionsFor(documents, tree, child)]));
  const reported = new Set<number>();
  return [...distinctions.values()].flatMap(({ describe, nodes, isIntended }) => {
    const duplicates = [...groupBy(suspects, (child) => describe(tree, child))].filter(
      ([value, children]) => value !== undefined && children.length > 1 && !reported.has(children[0]),
    );
    if (duplicates.length === 0) return [];
    const valuesIn = (input: Located): string[] =>
      childrenOf(input).flatMap((child) => describe(input.tree, child) ?? []);
    const inInputs = blend.inputs.map(valuesIn);
    if (!inInputs.every(isIntended)) return [];
    return duplicates.flatMap(([value = "", children]) => {
      if (inInputs.some((values) => values.indexOf(value) !== values.lastIndexOf(value))) return [];
      for (const child of children) reported.add(child);
      const involved = blend.sides.map((side) =>
        childrenOf(side).flatMap((child) => (describe(side.tree, child) === value ? nodes(side.tree, child) : [])),
      );
      return [
        {
          reason: `together, the changes make two of <${tree.name(children[0])}> with ${value.split("\0")[0]}`,
          involved,
        },
      ];
    });
  });
}
