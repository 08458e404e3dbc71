// A key is whatever identifies an element among its like-named siblings.
import type { KeyFields, KeyRule } from "../formats/rule-set.js";
import type { Rules } from "../formats/rules.js";
import { canonicalValue, isVerbatim, trimSpace } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { NONE, type Tree } from "../xml/tree.js";

export interface Key {
  readonly fields: KeyFields;
  /** The attribute or child element behind each field. */
  readonly nodes: readonly number[];
  /** Equal for equal keys. */
  readonly text: string;
}

export interface Siblings {
  readonly tree: Tree;
  readonly nodes: readonly number[];
}

/** Local names, in lower case, most trusted first. */
const KEY_ATTRIBUTES = "id name key include update remove ident resname uuid guid uid".split(" ");
const KEY_CHILDREN = "id name key fullname".split(" ");

/** Keys stand near the start of a record, and looking further would make every comparison cost its whole size. */
const MAX_FIELD_CHILDREN = 12;
const MAX_INFERRED_FIELDS = 12;
/** A longer value is prose, which is unique but gets edited. */
const MAX_INFERRED_VALUE = 200;

function firstChildElements(tree: Tree, element: number): number[] {
  const found: number[] = [];
  const end = tree.ends[element];
  for (let child = element + 1; child < end && found.length < MAX_FIELD_CHILDREN; child = tree.ends[child] + 1) {
    if (tree.isElement(child)) found.push(child);
  }
  return found;
}

/** The text node that is all an element holds, or NONE. */
export function soleText(tree: Tree, element: number): number {
  const child = tree.contentStart(element);
  return tree.kinds[child] === Kind.Text && child + 1 === tree.ends[element] ? child : NONE;
}

function childNamed(tree: Tree, element: number, name: string): number {
  for (let child = element + 1; child < tree.ends[element]; child = tree.ends[child] + 1) {
    if (tree.isElement(child) && tree.name(child) === name) return child;
  }
  return NONE;
}

/** The attribute, or the element with only text, that a field names; NONE if there is none. */
export function fieldNode(tree: Tree, element: number, field: string): number {
  let node = element;
  for (const step of field === "." ? [] : field.split("/")) {
    if (step[0] === "@") return tree.attribute(node, step.slice(1));
    node = childNamed(tree, node, step);
    if (node === NONE) return NONE;
  }
  return soleText(tree, node) === NONE ? NONE : node;
}

/** The attribute or text node that holds the value of one of a key's nodes. */
export function valueNode(tree: Tree, keyNode: number): number {
  return tree.isElement(keyNode) ? soleText(tree, keyNode) : keyNode;
}

function makeKey(tree: Tree, fields: KeyFields, nodes: readonly number[]): Key {
  const parts = nodes.map((node, at) => {
    const holder = valueNode(tree, node);
    const value = canonicalValue(tree, holder);
    return `${fields[at]}=${isVerbatim(tree, holder) ? value : trimSpace(value)}`;
  });
  return { fields, nodes, text: parts.join("\0") };
}

/** The key made of those of the fields that the element has. */
export function keyFromFields(tree: Tree, element: number, fields: KeyFields): Key | undefined {
  const nodes = fields.map((field) => fieldNode(tree, element, field));
  const present = fields.filter((_field, at) => nodes[at] !== NONE);
  const found = nodes.filter((node) => node !== NONE);
  return present.length > 0 ? makeKey(tree, present, found) : undefined;
}

function keyByRule(tree: Tree, element: number, { fields, defaults, ignoreCase }: KeyRule): Key | undefined {
  const key = keyFromFields(tree, element, fields);
  if (!key || (!defaults && !ignoreCase)) return key;
  const folded = (text: string): string => (ignoreCase ? text.toLowerCase() : text);
  const implied = Object.entries(defaults ?? {}).map(([field, value]) => folded(`${field}=${value}`));
  const parts = folded(key.text).split("\0");
  return { ...key, text: parts.filter((part) => !implied.includes(part)).join("\0") };
}

function mostTrusted(tree: Tree, nodes: readonly number[], names: readonly string[]): number {
  let [best, bestRank] = [NONE, names.length];
  for (const node of nodes) {
    const rank = tree.name(node).startsWith("xmlns:") ? -1 : names.indexOf(tree.localName(node).toLowerCase());
    if (rank >= 0 && rank < bestRank) [best, bestRank] = [node, rank];
  }
  return best;
}

/** The key that the configuration or convention gives an element, whatever its siblings are. */
export function ownKey(tree: Tree, element: number, rules: Rules): Key | undefined {
  if (!tree.isElement(element)) return undefined;
  const configured = rules.key(tree, element);
  if (configured) return keyByRule(tree, element, configured);
  const attribute = mostTrusted(tree, tree.attributes(element), KEY_ATTRIBUTES);
  if (attribute !== NONE) return makeKey(tree, [`@${tree.name(attribute)}`], [attribute]);
  const leaves = firstChildElements(tree, element).filter((child) => soleText(tree, child) !== NONE);
  const child = mostTrusted(tree, leaves, KEY_CHILDREN);
  return child === NONE ? undefined : makeKey(tree, [tree.name(child)], [child]);
}

/** An `id` names an element in the whole document, not only among its siblings. */
export function isIdKey(key: Key | undefined): boolean {
  return key !== undefined && /^@(xml:)?id$/i.test(key.fields[0]);
}

/** A field such as `proto/name`, where the element's first child has a name of its own. */
export function headingField(tree: Tree, element: number): string | undefined {
  return candidateFields(tree, element).find((field) => field.startsWith(`${tree.name(tree.contentStart(element))}/`));
}

/** The fields that could be a key: attributes, and children that hold only text. */
export function candidateFields(tree: Tree, element: number): string[] {
  const attributes = tree.attributes(element).slice(0, MAX_INFERRED_FIELDS);
  const fields = attributes.map((attribute) => `@${tree.name(attribute)}`);
  for (const child of firstChildElements(tree, element)) {
    const isLeaf = soleText(tree, child) !== NONE;
    const inner = isLeaf ? NONE : mostTrusted(tree, firstChildElements(tree, child), KEY_CHILDREN);
    if (isLeaf) fields.push(tree.name(child));
    else if (inner !== NONE) fields.unshift(`${tree.name(child)}/${tree.name(inner)}`);
  }
  return [...new Set(fields)].filter((field) => !field.startsWith("@xmlns")).slice(0, MAX_INFERRED_FIELDS);
}

/** The field's values, if every sibling has one of its own. */
function distinctValues({ tree, nodes }: Siblings, field: string): Set<string> | undefined {
  const values = new Set<string>();
  for (const node of nodes) {
    const text = keyFromFields(tree, node, [field])?.text;
    if (text === undefined || text.length > MAX_INFERRED_VALUE || values.has(text)) return undefined;
    values.add(text);
  }
  return values;
}

/** The field that is present and unique in every version of some like-named siblings, and changes least. */
export function inferKeyField(versions: readonly Siblings[]): string | undefined {
  const [first] = versions;
  if (first.nodes.length < 2) return undefined;
  const fewest = Math.min(...versions.map(({ nodes }) => nodes.length));
  let best: string | undefined;
  // At least half of the values must have survived, or the field is data and no key.
  let bestKept = (fewest - 1) / 2;
  for (const field of candidateFields(first.tree, first.nodes[0])) {
    const values = distinctValues(first, field);
    const others = values ? versions.slice(1).map((version) => distinctValues(version, field)) : [undefined];
    if (others.includes(undefined)) continue;
    const kept = [...(values ?? [])].filter((value) => others.every((other) => other?.has(value))).length;
    if (kept === fewest) return field;
    if (kept > bestKept) [best, bestKept] = [field, kept];
  }
  return best;
}
