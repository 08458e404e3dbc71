// What an element says, as a set of facts that can be counted: each word with the field that it stands in, and each name.

import { cached } from "../../util/collections.js";
import { countableWords } from "../../util/words.js";
import { spacingOf } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { canonicalReferences } from "../../xml/references.js";
import type { Tree } from "../../xml/tree.js";

export type Traits = ReadonlySet<string>;

/** The start of a large subtree, or of a long text, says enough about which one it is. */
const MAX_TRAITS = 500;
const MAX_EVENTS = 1000;
const MAX_VALUE_BYTES = 8000;

/** `without` are the parts that say nothing of what the element is. */
export function traitsOf(tree: Tree, node: number, without: readonly number[]): Traits {
  const traits = new Set<string>();
  // Inline markup is not a field, so words in it count under the element that holds the text.
  const fields = new Map<number, string>();
  const last = Math.min(tree.ends[node], node + MAX_EVENTS);
  for (let event = node; event <= last && traits.size < MAX_TRAITS; event++) {
    const [kind, parent] = [tree.kinds[event], tree.parents[event]];
    const outerField = fields.get(parent) ?? "";
    if (without.includes(event)) event = tree.ends[event];
    else if (kind === Kind.Start && event !== node) {
      traits.add(`<${tree.localName(event)}`);
      fields.set(event, spacingOf(tree, parent) === "mixed" ? outerField : tree.localName(event));
    } else if (kind !== Kind.Start && kind !== Kind.End) {
      const field = kind === Kind.Attribute ? `@${tree.name(event)}` : outerField;
      if (kind === Kind.Attribute) traits.add(field);
      const from = tree.valueStart(event);
      const value = canonicalReferences(tree.slice(from, Math.min(tree.valueEnd(event), from + MAX_VALUE_BYTES)));
      for (const word of countableWords(value)) traits.add(`${field} ${word}`);
    }
  }
  return traits;
}

export function shared(traits: Iterable<string>, others: Traits): string[] {
  return [...traits].filter((trait) => others.has(trait));
}

/** How much of the smaller set the two have in common, from 0 to 1. Adding to a text, or cutting it, keeps this at 1. */
export function overlap(one: Traits, other: Traits): number {
  const fewest = Math.min(one.size, other.size);
  return fewest === 0 ? 0 : shared(one, other).length / fewest;
}

/** A trait that more than this share of the siblings have does not tell one of them from the others. */
const MAX_SHARE_IF_RARE = 0.25;

/** The traits of a list of siblings, to say which are rare in it. Siblings with all the same traits count once. */
export class TraitCensus {
  private readonly distinct = new Map<string, Traits>();
  private readonly counts = new Map<string, number>();
  private readonly signatures = new WeakMap<Traits, string>();

  constructor(siblings: readonly Traits[]) {
    for (const traits of siblings) this.distinct.set(this.signature(traits), traits);
    for (const traits of this.distinct.values()) {
      for (const trait of traits) this.counts.set(trait, (this.counts.get(trait) ?? 0) + 1);
    }
  }

  /** Whether any sibling differs from the one that has `own`. */
  hasOthers(own: Traits): boolean {
    return this.countOthers(own) > 0;
  }

  /** Those of `traits` that few siblings have, not counting the one that has `own`. */
  rare(traits: Traits, own: Traits): Traits {
    const limit = MAX_SHARE_IF_RARE * this.countOthers(own);
    return new Set([...traits].filter((trait) => this.countElsewhere(trait, own) <= limit));
  }

  /** Whether another sibling than the one that has `own` has all of these. */
  fitAnother(traits: readonly string[], own: Traits): boolean {
    if (traits.some((trait) => this.countElsewhere(trait, own) === 0)) return false;
    return [...this.distinct].some(
      ([signature, other]) => signature !== this.signature(own) && traits.every((trait) => other.has(trait)),
    );
  }

  private countOthers(own: Traits): number {
    return this.distinct.size - Number(this.distinct.has(this.signature(own)));
  }

  private countElsewhere(trait: string, own: Traits): number {
    return (this.counts.get(trait) ?? 0) - Number(own.has(trait) && this.distinct.has(this.signature(own)));
  }

  private signature(traits: Traits): string {
    return cached(this.signatures, traits, () => [...traits].sort().join("\n"));
  }
}
