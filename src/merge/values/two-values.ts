// Settles a node to which the two sides gave two values, where it is a list or the team has a policy for it. The outcome
// is written into both sides, so that the merge and its audit find them agreed.
import { textOfNode } from "../../formats/patterns.js";
import type { Policy } from "../../formats/rule-set.js";
import { once } from "../../util/collections.js";
import { attributesByName, sameContent } from "../../xml/content.js";
import { treeOf } from "../../xml/document.js";
import { Kind } from "../../xml/events.js";
import { quoteRawValue } from "../../xml/references.js";
import { NONE, type Tree } from "../../xml/tree.js";
import { selectNodes } from "../../xpath/evaluate.js";
import { preparedElements } from "../1-prepare/units.js";
import type { HeldChanges } from "../2-pair/held-changes.js";
import { isOnBothSides, OURS, SIDE_NAMES, SIDES, type Side, THEIRS, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import { Combiner } from "../5-combine/combine.js";
import { combineText } from "../5-combine/text.js";
import { conflictsOf, type SideName } from "../draft.js";
import { Rewrite } from "../rewrite.js";
import { visitChangedElements } from "./changed-elements.js";
import { mergeList } from "./lists.js";
import { compareVersions } from "./version-numbers.js";

/** Two values of one node, of which a `resolve` rule chose one. */
export interface Resolution {
  readonly xpath: string;
  readonly policy: Policy;
  readonly taken: SideName;
  readonly ours: string;
  readonly theirs: string;
}

/** The bytes of an attribute's value, or of all that an element holds. */
function valueRange(tree: Tree, node: number): [from: number, to: number] {
  if (!tree.isElement(node)) return [tree.valueStart(node), tree.valueEnd(node)];
  return [tree.offsets[tree.contentStart(node)], tree.start(tree.ends[node])];
}

function rawValue(tree: Tree, node: number): string {
  return tree.slice(...valueRange(tree, node));
}

function holdsOnlyText(tree: Tree, element: number): boolean {
  const hasEndTag = tree.bytes[tree.start(tree.ends[element])] === 0x3c;
  return hasEndTag && tree.children(element).every((child) => tree.isText(child));
}

function saySame(a: Tree, x: number, b: Tree, y: number): boolean {
  if (!a.isElement(x)) return sameContent(a, x, b, y);
  const [olds, news] = [a.children(x), b.children(y)];
  return olds.length === news.length && olds.every((old, at) => sameContent(a, old, b, news[at]));
}

/** An element's attributes, and the element itself if it holds only text, where each side has a new value of its own. */
function contestedValues({ base, trees }: ThreeWay, element: Triple): Triple[] {
  const [ourTree, theirTree] = trees;
  const olds = element.base === NONE ? undefined : attributesByName(base, element.base);
  const theirs = attributesByName(theirTree, element.sides[THEIRS]);
  const values = [...attributesByName(ourTree, element.sides[OURS])].map(
    ([name, node]): Triple => ({ base: olds?.get(name) ?? NONE, sides: [node, theirs.get(name) ?? NONE] }),
  );
  const wasValue = element.base === NONE || base.children(element.base).every((child) => base.isText(child));
  if (wasValue && SIDES.every((side) => holdsOnlyText(trees[side], element.sides[side]))) values.push(element);
  return values.filter(
    ({ base: old, sides }) =>
      !sides.includes(NONE) &&
      !saySame(ourTree, sides[OURS], theirTree, sides[THEIRS]) &&
      SIDES.every((side) => old === NONE || !saySame(base, old, trees[side], sides[side])),
  );
}

/** The policy for each attribute and element of a side. The XPaths see the document as the user has it. */
function policiesIn(merge: ThreeWay, side: Side, unwrap: (text: string) => string): Map<number, Policy> {
  const [tree, policies] = [merge.trees[side], new Map<number, Policy>()];
  const rules = Object.entries(merge.rules.set.resolve ?? {});
  if (rules.length === 0) return policies;
  const plain = treeOf(Buffer.from(unwrap(tree.bytes.toString())), "");
  const elements = preparedElements(plain, tree);
  for (const [xpath, policy] of rules) {
    for (const node of selectNodes(xpath, plain, SIDE_NAMES[side])) {
      const isAttribute = plain.kinds[node] === Kind.Attribute;
      const element = elements.get(isAttribute || plain.isText(node) ? plain.parents[node] : node);
      if (element !== undefined)
        policies.set(isAttribute ? tree.attribute(element, plain.name(node)) : element, policy);
    }
  }
  return policies;
}

export class ValueSettler {
  readonly resolutions: Resolution[] = [];
  private readonly rewrites: Rewrite[];
  private readonly policies: (() => Map<number, Policy>)[];
  private readonly combiner = once(() => new Combiner(this.merge, this.held));

  constructor(
    private readonly merge: ThreeWay,
    private readonly held: HeldChanges,
    unwrap: (text: string) => string,
  ) {
    this.rewrites = merge.trees.map((tree) => new Rewrite(tree));
    this.policies = SIDES.map((side) => once(() => policiesIn(merge, side, unwrap)));
  }

  /** The base, ours and theirs, with every value that can be settled the same on both sides. */
  settle(): Tree[] {
    const { merge, held } = this;
    if (merge.rules.lists.isEmpty && merge.rules.set.resolve === undefined) return [merge.base, ...merge.trees];
    visitChangedElements(merge, (element) => {
      // Where it is in doubt that the sides changed one node, their values are not rivals.
      if (held.content(element)) return false;
      for (const value of isOnBothSides(element) ? contestedValues(merge, element) : []) {
        const raw = held.content(value) ? undefined : (this.asList(value) ?? this.byPolicy(value));
        if (raw !== undefined) this.write(value, raw);
      }
      return true;
    });
    return [merge.base, ...this.rewrites.map((rewrite) => rewrite.result())];
  }

  private asList({ base, sides }: Triple): string | undefined {
    const { merge } = this;
    const rule = merge.rules.lists.get(merge.trees[OURS], sides[OURS]);
    const values = [
      base === NONE ? "" : rawValue(merge.base, base),
      ...SIDES.map((side) => rawValue(merge.trees[side], sides[side])),
    ];
    // Two new lists are each whole as they are, and a CDATA section cannot be cut up.
    return rule && base !== NONE && !values.join().includes("<") ? mergeList(values, rule) : undefined;
  }

  private byPolicy(value: Triple): string | undefined {
    const { merge } = this;
    const { sides } = value;
    const policy = this.policies[OURS]().get(sides[OURS]) ?? this.policies[THEIRS]().get(sides[THEIRS]);
    if (policy === undefined) return undefined;
    const isText = merge.trees[OURS].isElement(sides[OURS]);
    if (isText && conflictsOf(combineText(this.combiner(), value)).length === 0) return undefined;
    const [ours, theirs] = SIDES.map((side) => textOfNode(merge.trees[side], sides[side]));
    const order = policy === "highest" ? compareVersions(ours, theirs) : policy;
    if (order === undefined) return undefined;
    const side = order === "ours" || order === "higher" ? OURS : THEIRS;
    this.resolutions.push({ xpath: merge.conflict(value, "").xpath, policy, taken: SIDE_NAMES[side], ours, theirs });
    return rawValue(merge.trees[side], sides[side]);
  }

  private write({ sides }: Triple, raw: string): void {
    for (const side of SIDES) {
      const [rewrite, node] = [this.rewrites[side], sides[side]];
      const [from, to] = valueRange(rewrite.tree, node);
      const quote = [rewrite.tree.slice(to, to + 1), "'", '"'].find((mark) => !raw.includes(mark));
      if (rewrite.tree.isElement(node)) rewrite.replace(from, to, raw);
      else rewrite.replace(from - 1, to + 1, quoteRawValue(raw, quote));
    }
  }
}
