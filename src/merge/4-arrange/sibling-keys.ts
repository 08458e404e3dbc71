// What tells one parent's children apart in a merge: which additions are one node, and which may stand side by side.
import { inferKeyField, type Key, keyFromFields, ownKey, type Siblings } from "../../match/keys.js";
import { cached, groupBy } from "../../util/collections.js";
import { spacingOf } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { NONE, type Tree } from "../../xml/tree.js";
import { isWrappedReference } from "../1-prepare/entities.js";
import type { Side, Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";

/** The sides are versions 0 and 1. */
const BASE = 2;

export class SiblingKeys {
  private readonly trees: Tree[];
  private knownFamilies: Map<string, number[]>[] | undefined;
  private readonly inferred = new Map<string, string>();
  private readonly holders = new Map<string, Map<string | undefined, number[]>>();

  constructor(
    private readonly merge: ThreeWay,
    private readonly parent: Triple,
  ) {
    this.trees = [...merge.trees, merge.base];
  }

  /** The child elements of one name in ours, in theirs and in the base. */
  versionsOf(name: string): Siblings[] {
    this.knownFamilies ??= [...this.parent.sides, this.parent.base].map((node, at) => {
      const tree = this.trees[at];
      const elements = node === NONE ? [] : tree.children(node).filter((child) => tree.isElement(child));
      return groupBy(elements, (child) => tree.name(child));
    });
    return this.knownFamilies.map((families, at) => ({ tree: this.trees[at], nodes: families.get(name) ?? [] }));
  }

  /** An element's own key, or else a field that is different in each of its siblings. */
  key(version: Side | typeof BASE, node: number): Key | undefined {
    const [tree, { rules }] = [this.trees[version], this.merge];
    const own = ownKey(tree, node, rules);
    if (own || !tree.isElement(node) || rules.key(tree, node)) return own;
    if (spacingOf(tree, node) === "mixed" && tree.attributes(node).length === 0) return undefined;
    const name = tree.name(node);
    const field = cached(this.inferred, name, () => {
      const versions = this.versionsOf(name).filter(({ nodes }) => nodes.length > 0);
      // The fields are taken from the first version, so that should be the base, unless it has a single node.
      const isList = ({ nodes }: Siblings): number => Number(nodes.length > 1);
      return inferKeyField(versions.toReversed().sort((one, other) => isList(other) - isList(one))) ?? "";
    });
    return field === "" ? undefined : keyFromFields(tree, node, [field]);
  }

  /** What identifies a child among its siblings on one side: a key, or a name that only it has. */
  identity(side: Side, node: number): string | undefined {
    const tree = this.trees[side];
    const kind = tree.kinds[node];
    if (kind === Kind.Declaration || kind === Kind.Doctype) return `(${kind})`;
    if (isWrappedReference(tree, node)) return tree.name(node);
    if (!tree.isElement(node)) return undefined;
    const name = tree.name(node);
    const key = this.key(side, node)?.text;
    if (key !== undefined) return this.withKey(side, name, key).length === 1 ? `${name} ${key}` : undefined;
    return this.versionsOf(name).every(({ nodes }) => nodes.length <= 1) ? name : undefined;
  }

  /** Whether a node that is in the base has a key on this side that no sibling had there. */
  hasNewKey(side: Side, node: number): boolean {
    const key = this.key(side, node)?.text;
    return key !== undefined && this.withKey(BASE, this.trees[side].name(node), key).length === 0;
  }

  private withKey(version: Side | typeof BASE, name: string, key: string): number[] {
    const byKey = cached(this.holders, `${version} ${name}`, () =>
      groupBy(this.versionsOf(name)[version].nodes, (node) => this.key(version, node)?.text),
    );
    return byKey.get(key) ?? [];
  }
}

function repeatedNames(tree: Tree): Set<string> {
  const names = new Set<string>();
  for (let node = tree.kinds.indexOf(Kind.Start); node >= 0; node = tree.kinds.indexOf(Kind.Start, node + 1)) {
    const next = tree.ends[node] + 1;
    if (tree.isElement(next) && tree.name(node) === tree.name(next)) names.add(tree.name(node));
  }
  return names;
}

/** Whether some element of the document has two children of this name in a row. */
export function isRepeatable(tree: Tree, name: string): boolean {
  return tree.memo(repeatedNames).has(name);
}
