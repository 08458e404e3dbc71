// A value that names an element in the inputs still finds it, and the same one, in the result.
import { NO_RULES } from "../../formats/rules.js";
import { hashesOf } from "../../match/hashes.js";
import { ownKey, soleText, valueNode } from "../../match/keys.js";
import { append, cached } from "../../util/collections.js";
import { Kind } from "../../xml/events.js";
import { NONE, type Tree } from "../../xml/tree.js";
import { otherSide, SIDE_NAMES, SIDES, type Side } from "../2-pair/sides.js";
import {
  type AuditedDocument,
  changedElements,
  type Documents,
  type Finding,
  isData,
  plainValue,
  quoted,
} from "./documents.js";
import { isIdAttribute } from "./uniqueness.js";

/** `#x` and `url(#x)`; `@id/x`; `{Resource x}` and `${x}`. A fragment after a file name lies in another file. */
const MARKED = /(?:^|[\s("'])#([^\s)"']+)|^[@?][\w.:]+\/(\S+)$|\{(?:\w+ )?([\w.-]+)\}/g;
/** A longer value is prose or data, and not a list of names. */
const MAX_LISTED_NAMES = 20;
const MIN_SHARE_THAT_RESOLVE = 0.8;
/** Small numbers are ids by chance, so it takes several of them, or a telling name, to make a field a reference. */
const MIN_NUMBERS_THAT_RESOLVE = 3;
const NAMES_A_REFERENCE = /id$|ref|source|target|parent|from|^to$/i;

/** The attributes and texts that give an element a name, each with that name. */
function definitionsOn(tree: Tree, element: number, { rules }: Documents): [name: string, node: number][] {
  // Where the rules say what refers to what, their keys only tell siblings apart.
  const key = ownKey(tree, element, rules.set.references ? NO_RULES : rules);
  const nodes = new Set([
    ...tree.attributes(element).filter((attribute) => isIdAttribute(tree, attribute)),
    ...(key?.nodes.length === 1 ? [valueNode(tree, key.nodes[0])] : []),
  ]);
  return [...nodes].map((node) => [plainValue(tree, node).replace(/^@\+\w+\//, ""), node]);
}

function definitionsIn(tree: Tree, elements: Iterable<number>, documents: Documents): Map<string, number[]> {
  const definitions = new Map<string, number[]>();
  for (const element of elements) {
    for (const [name, node] of definitionsOn(tree, element, documents)) append(definitions, name, node);
    // Properties are often declared as elements of their name, and used as `${name}`.
    if (soleText(tree, element) !== NONE) append(definitions, `\${${tree.name(element)}}`, element);
  }
  return definitions;
}

function* allElements(tree: Tree): Generator<number> {
  for (let node = tree.kinds.indexOf(Kind.Start); node >= 0; node = tree.kinds.indexOf(Kind.Start, node + 1))
    yield node;
}

function valuesOn(tree: Tree, element: number): number[] {
  return [...tree.attributes(element), soleText(tree, element)].filter((node) => node !== NONE && !isData(tree, node));
}

function markedNames(value: string): string[] {
  const names = [...value.matchAll(MARKED)].flatMap(([, ...groups]) =>
    groups.flatMap((name) => name?.split("/") ?? []),
  );
  return [...names, ...(value.match(/\$\{[\w.-]+\}/g) ?? [])];
}

function plainNames(value: string): string[] {
  const names = value.split(/[ ,;]+/, MAX_LISTED_NAMES + 1).map((name) => name.replace(/^\w+:(?=\w)/, ""));
  return names.length > MAX_LISTED_NAMES ? [] : names;
}

/** Which kind of value a node is, such as the `ref` attribute of `link`. */
function fieldOf(tree: Tree, node: number): string {
  return `${tree.name(tree.parents[node])} ${tree.name(node)}`;
}

/** One document's names, and the values that may refer to them. */
class Names {
  readonly tree: Tree;
  /** Those in the changed nodes. */
  readonly defined: ReadonlyMap<string, number[]>;
  readonly mentioned = new Map<string, number[]>();
  private everyDefinition: ReadonlyMap<string, number[]> | undefined;
  private readonly referenceFields = new Map<string, boolean>();

  constructor(
    document: AuditedDocument,
    private readonly documents: Documents,
  ) {
    const { tree } = document;
    this.tree = tree;
    this.defined = definitionsIn(tree, changedElements(document), documents);
    for (const node of changedElements(document).flatMap((element) => valuesOn(tree, element))) {
      const value = plainValue(tree, node);
      for (const name of new Set([value, ...markedNames(value), ...plainNames(value)])) {
        if (!this.defined.get(name)?.includes(node)) append(this.mentioned, name, node);
      }
    }
  }

  defines(name: string): boolean {
    this.everyDefinition ??= definitionsIn(this.tree, allElements(this.tree), this.documents);
    return this.everyDefinition.has(name);
  }

  /** The mentions of a name that are references to it, and not the same word by chance. */
  referencesTo(name: string): number[] {
    const { tree } = this;
    const isId = this.defined
      .get(name)
      ?.some((node) => tree.kinds[node] === Kind.Attribute && isIdAttribute(tree, node));
    return (this.mentioned.get(name) ?? []).filter((node) => {
      const value = plainValue(tree, node);
      if (markedNames(value).includes(name)) return true;
      const isPlainId = isId && tree.kinds[node] === Kind.Attribute && value === name && /\p{L}/u.test(name);
      return isPlainId || this.documents.isAbridged || this.holdsReferences(node);
    });
  }

  /** Whether nearly all values of the node's kind name something. */
  private holdsReferences(node: number): boolean {
    const { tree } = this;
    const field = fieldOf(tree, node);
    return cached(this.referenceFields, field, () => {
      const values = [...allElements(tree)]
        .flatMap((element) => valuesOn(tree, element))
        .filter((other) => fieldOf(tree, other) === field)
        .map((other) => plainValue(tree, other));
      const isList = (value: string): boolean =>
        plainNames(value).length > 0 && plainNames(value).every((name) => this.defines(name));
      const resolving = values.filter((value) => this.defines(value) || isList(value));
      const areNumbers = resolving.every((value) => /^[\d ,;]+$/.test(value));
      const isTelling =
        !areNumbers ||
        new Set(resolving).size >= MIN_NUMBERS_THAT_RESOLVE ||
        NAMES_A_REFERENCE.test(tree.localName(node) || tree.localName(tree.parents[node]));
      return isTelling && resolving.length >= MIN_SHARE_THAT_RESOLVE * values.length;
    });
  }
}

interface AllNames {
  readonly base: Names;
  readonly sides: readonly Names[];
  readonly result: Names;
}

export function checkReferences(documents: Documents): Finding[] {
  const [base, ours, theirs, result] = [...documents.inputs, documents.result].map(
    (document) => new Names(document, documents),
  );
  const names = { base, sides: [ours, theirs], result };
  return SIDES.flatMap((side) => [...dangling(names, side), ...redirected(names, side)]);
}

/** The references of `user` to a name that are of a kind that `other` has fewer of. */
function referencesBeyond(user: Names, other: Names, name: string): number[] {
  const count = (names: Names, field: string): number =>
    (names.mentioned.get(name) ?? []).filter((node) => fieldOf(names.tree, node) === field).length;
  return user.referencesTo(name).filter((node) => {
    const field = fieldOf(user.tree, node);
    return count(user, field) > count(other, field);
  });
}

function involving(side: Side, own: readonly number[], other: readonly number[]): Finding["involved"] {
  return SIDES.map((any) => (any === side ? own : other));
}

/** `side` refers to something that the other side deleted or renamed. */
function dangling({ sides, result }: AllNames, side: Side): Finding[] {
  const [user, remover] = [sides[side], sides[otherSide(side)]];
  return [...user.defined].flatMap(([name, definitions]) => {
    if (!result.mentioned.has(name) || result.defined.has(name) || remover.defined.has(name)) return [];
    const kept = new Set(result.mentioned.get(name)?.map((node) => fieldOf(result.tree, node)));
    const references = referencesBeyond(user, remover, name).filter((node) => kept.has(fieldOf(user.tree, node)));
    if (references.length === 0 || result.defines(name)) return [];
    const reason = `${SIDE_NAMES[side]} refers to ${quoted(name)}, which ${SIDE_NAMES[otherSide(side)]} removed or renamed`;
    return [{ reason, involved: involving(side, [...references, ...definitions], []) }];
  });
}

/** What an element holds besides its name, if it has one definition; else undefined. */
function contentNamedBy(names: Names, name: string): number | undefined {
  const { tree } = names;
  const [node, ...others] = names.defined.get(name) ?? [];
  if (node === undefined || others.length > 0 || tree.isElement(node)) return undefined;
  const part = tree.kinds[node] === Kind.Attribute ? node : tree.parents[node];
  return hashesOf(tree).without(tree.parents[part], part);
}

/** `side` added a reference to a name that the other side passed on to another element, as renumbering does. */
function redirected({ base, sides }: AllNames, side: Side): Finding[] {
  const [user, renamer] = [sides[side], sides[otherSide(side)]];
  const newNames = new Map([...renamer.defined.keys()].map((name) => [contentNamedBy(renamer, name), name]));
  return [...base.defined.keys()].flatMap((name) => {
    if (!user.mentioned.has(name)) return [];
    const [before, after] = [contentNamedBy(base, name), contentNamedBy(renamer, name)];
    const newName = before === undefined || after === undefined || before === after ? undefined : newNames.get(before);
    if (newName === undefined || contentNamedBy(base, newName) === before) return [];
    const references = referencesBeyond(user, base, name);
    if (references.length === 0) return [];
    const reason = `${SIDE_NAMES[side]} refers to ${quoted(name)}, which ${SIDE_NAMES[otherSide(side)]} gave to another element`;
    return [{ reason, involved: involving(side, references, []) }];
  });
}
