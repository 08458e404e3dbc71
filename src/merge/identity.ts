// What tells siblings apart in a merge: which additions are one node, which may stand side by side, and when a
// changed key makes a node another one.
import { inferKeyField, type Key, keyFromFields, ownKey } from "../match/keys.js";
import { featuresOf, similarity } from "../match/similarity.js";
import { cached, groupBy } from "../util/collections.js";
import { sameContent, spacingOf } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { NONE, type Tree } from "../xml/tree.js";
import { OURS, otherSide, SIDES, type Side, THEIRS, type ThreeWay, type Triple } from "./three-way.js";

/** An element with this many different words is itself, whatever its key says. */
const DISTINCTIVE_WORDS = 16;
const MIN_NUMBERED_SIBLINGS = 8;

/** The keys of one parent's children, in the base and on both sides. */
export class SiblingKeys {
  private readonly families: Map<string, number[]>[];
  private readonly trees: Tree[];
  private readonly inferred = new Map<string, string>();
  private readonly numbered = new Map<string, boolean>();
  private readonly holders = new Map<string, Map<string | undefined, number[]>>();

  constructor(
    private readonly merge: ThreeWay,
    parent: Triple,
  ) {
    this.trees = [...merge.trees, merge.base];
    this.families = [...parent.sides, parent.base].map((node, at) => {
      const tree = this.trees[at];
      return groupBy(node === NONE ? [] : tree.children(node).filter((child) => tree.isElement(child)), (child) =>
        tree.name(child),
      );
    });
  }

  /** `version` is a side, or 2 for the base. */
  key(version: number, node: number): Key | undefined {
    const tree = this.trees[version];
    const own = ownKey(tree, node, this.merge.rules);
    if (
      own ||
      !tree.isElement(node) ||
      this.merge.rules.keyFields(tree, node) ||
      (spacingOf(tree, node) === "mixed" && tree.attributes(node).length === 0)
    )
      return own;
    const name = tree.name(node);
    const field = cached(this.inferred, name, () => {
      const versions = this.trees
        .map((source, at) => ({ tree: source, nodes: this.families[at].get(name) ?? [] }))
        .filter(({ nodes }) => nodes.length > 0);
      const richest = versions
        .toReversed()
        .sort((one, other) => Math.min(2, other.nodes.length) - Math.min(2, one.nodes.length));
      return inferKeyField(richest) ?? "";
    });
    return field === "" ? undefined : keyFromFields(tree, node, [field]);
  }

  /** What identifies a child among its siblings on one side: a key, or a name that only it has. */
  identity(side: Side, node: number): string | undefined {
    const tree = this.trees[side];
    const kind = tree.kinds[node];
    if (kind === Kind.Declaration || kind === Kind.Doctype) return `(${kind})`;
    if (!tree.isElement(node)) return undefined;
    const name = tree.name(node);
    const key = this.key(side, node)?.text;
    if (key !== undefined) return this.withKey(side, name, key).length === 1 ? `${name} ${key}` : undefined;
    return this.families.every((family) => (family.get(name)?.length ?? 0) <= 1) ? name : undefined;
  }

  /** The node's key as a number, if both sides keep a long list of its siblings in the order of such keys. */
  rank(side: Side, node: number): number | undefined {
    const name = this.trees[side].name(node);
    const numberOf = (version: number, sibling: number): number =>
      Number(/^[^=\0]+=(\d+)$/.exec(this.key(version, sibling)?.text ?? "")?.[1]);
    const isNumbered = cached(this.numbered, name, () =>
      this.families.every((family, version) => {
        const numbers = (family.get(name) ?? []).map((sibling) => numberOf(version, sibling));
        return (
          numbers.length >= MIN_NUMBERED_SIBLINGS && numbers.every((number, at) => at === 0 || numbers[at - 1] < number)
        );
      }),
    );
    return isNumbered ? numberOf(side, node) : undefined;
  }

  /** Whether a node that is in the base has a key on this side that no sibling had there. */
  hasNewKey(side: Side, node: number): boolean {
    const key = this.key(side, node)?.text;
    return key !== undefined && this.withKey(2, this.trees[side].name(node), key).length === 0;
  }

  /**
   * Whether one side's new key may mean that it replaced the node with a look-alike, while the other side edited it.
   * Carrying the edit over could then, say, grant a permission on the wrong object.
   */
  isIdentityInDoubt({ base: node, sides }: Triple): boolean {
    const { base, trees } = this.merge;
    const family = this.families[2].get(base.name(node)) ?? [];
    const key = family.length > 1 && family.includes(node) ? this.key(2, node) : undefined;
    if (!key) return false;
    const keys = SIDES.map((side) => keyFromFields(trees[side], sides[side], key.fields)?.text ?? key.text);
    const rekeyer = keys[OURS] === key.text ? THEIRS : OURS;
    if (keys[OURS] === keys[THEIRS] || sameContent(base, node, trees[otherSide(rekeyer)], sides[otherSide(rekeyer)]))
      return false;
    const isOwn = ownKey(base, node, this.merge.rules) !== undefined;
    const features = featuresOf(base, node, key.nodes);
    const isPlainRecord = base.isElement(key.nodes[0]) && new Set(features).size < DISTINCTIVE_WORDS;
    if (isPlainRecord) return isOwn || !/=([-+\d.]+|true|false)$/.test(key.text);
    return (
      isOwn &&
      family.some(
        (other) => other !== node && similarity(features, featuresOf(base, other, this.key(2, other)?.nodes)) === 1,
      )
    );
  }

  private withKey(version: number, name: string, key: string): number[] {
    const byKey = cached(this.holders, `${version} ${name}`, () =>
      groupBy(this.families[version].get(name) ?? [], (node) => this.key(version, node)?.text),
    );
    return byKey.get(key) ?? [];
  }
}

/** Elements by id, if the document uses ids as XML means them: once each. */
export function elementsById(tree: Tree): Map<string, number> | undefined {
  const elements = new Map<string, number>();
  for (
    let event = tree.kinds.indexOf(Kind.Attribute);
    event >= 0;
    event = tree.kinds.indexOf(Kind.Attribute, event + 1)
  ) {
    if (tree.bytes[tree.nameEnd(event) - 1] !== 0x64 || !/^(xml:)?id$/.test(tree.name(event))) continue;
    const id = tree.rawValue(event);
    if (elements.has(id)) return undefined;
    elements.set(id, tree.parents[event]);
  }
  return elements;
}
