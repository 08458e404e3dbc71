// One parent's children in the base and on one side, seen through any wrappers that the side added or took away.
import { hashesOf } from "../../match/hashes.js";
import { familyOf } from "../../match/lists.js";
import type { Matching } from "../../match/matching.js";
import { cached, groupBy } from "../../util/collections.js";
import { Kind } from "../../xml/events.js";
import { NONE, type Tree } from "../../xml/tree.js";
import { TraitCensus, type Traits, traitsOf } from "./traits.js";

/** This many siblings show well enough what is common among them. */
const MAX_CENSUS = 1000;

export class SiblingList {
  readonly nodes: readonly number[];
  private readonly indexes: ReadonlyMap<number, number>;
  private readonly families: ReadonlyMap<string, number[]>;
  private readonly knownTraits = new Map<number, Traits>();
  private readonly censuses = new Map<string, TraitCensus>();
  private copies: ReadonlyMap<number, number[]> | undefined;

  constructor(
    private readonly matching: Matching,
    readonly tree: Tree,
    parent: number,
  ) {
    const partners = tree === matching.a ? matching.forward : matching.backward;
    const isWrapper = (node: number): boolean =>
      partners[node] === NONE && partners.subarray(node, tree.ends[node]).some((partner) => partner !== NONE);
    const seenThrough = (element: number): number[] =>
      tree.children(element).flatMap((child) => (isWrapper(child) ? [child, ...seenThrough(child)] : [child]));
    this.nodes = seenThrough(parent).filter((node) => tree.kinds[node] !== Kind.Space);
    this.indexes = new Map(this.nodes.map((node, at) => [node, at]));
    this.families = groupBy(this.nodes, (node) => familyOf(tree, node));
  }

  /** NONE for a node that is not in the list. */
  indexOf(node: number): number {
    return this.indexes.get(node) ?? NONE;
  }

  /** The node of the base that a paired node is. */
  inBase(node: number): number {
    return this.tree === this.matching.a ? node : this.matching.backward[node];
  }

  family(name: string): readonly number[] {
    return this.families.get(name) ?? [];
  }

  /** Equal for nodes that differ at most in formatting and in their running numbers. */
  hash(node: number): number {
    const number = this.matching.runningNumberOf(this.tree, node);
    return number === NONE ? hashesOf(this.tree).of(node) : hashesOf(this.tree).without(node, number);
  }

  withHash(hash: number): readonly number[] {
    this.copies ??= groupBy(this.nodes, (node) => this.hash(node));
    return this.copies.get(hash) ?? [];
  }

  traits(node: number): Traits {
    return cached(this.knownTraits, node, () => traitsOf(this.tree, node, this.matching.noiseIn(this.tree, node)));
  }

  sample(family: string): readonly number[] {
    return this.family(family).slice(0, MAX_CENSUS);
  }

  census(family: string): TraitCensus {
    return cached(this.censuses, family, () => new TraitCensus(this.sample(family).map((node) => this.traits(node))));
  }
}
