// Which paragraph, row or slide of one list is which of another. Diff and merge both ask here.
import { type Features, likelyPartners, similarity } from "../match/similarity.js";
import { align, longestIncreasing } from "../util/align.js";
import { groupBy } from "../util/collections.js";
import { countableWords } from "../util/words.js";

export interface Comparer<Thing> {
  /** Equal for things that say the same. */
  key(thing: Thing): number | string;
  /** Only things of one kind are paired. */
  kind(thing: Thing): string;
  text(thing: Thing): string;
  /** A name that it has of its own. */
  identity?(thing: Thing): string | undefined;
}

export const UNPAIRED = -1;
/** As for a renamed file, having half in common makes two things one. */
export const MIN_ALIKE = 0.5;

export function featuresOfText(text: string): Features {
  const hashOf = (word: string): number => {
    let hash = 0;
    for (let at = 0; at < word.length; at++) hash = Math.imul(hash ^ word.charCodeAt(at), 0x01000193);
    return hash;
  };
  return Int32Array.from(countableWords(text), hashOf).sort();
}

/** A stretch in which nothing is paired yet: the old things from `from` to `to`, and the new ones likewise. */
interface Gap {
  readonly from: number;
  readonly to: number;
  readonly newFrom: number;
  readonly newTo: number;
}

function gapsIn(partners: readonly number[], newCount: number): Gap[] {
  const gaps: Gap[] = [];
  let [from, newFrom] = [0, 0];
  for (let to = 0; to <= partners.length; to++) {
    const newTo = to === partners.length ? newCount : partners[to];
    if (newTo === UNPAIRED) continue;
    if (to > from && newTo > newFrom) gaps.push({ from, to, newFrom, newTo });
    [from, newFrom] = [to + 1, newTo + 1];
  }
  return gaps;
}

class Pairing<Thing> {
  readonly partners: number[];

  constructor(
    private readonly olds: readonly Thing[],
    private readonly news: readonly Thing[],
    private readonly comparer: Comparer<Thing>,
  ) {
    this.partners = olds.map(() => UNPAIRED);
  }

  /** `find` gives each of a gap's old things an index among its new ones. Those that keep their order are taken. */
  inGaps(find: (olds: Thing[], news: Thing[], isLast: boolean) => ArrayLike<number>): void {
    for (const { from, to, newFrom, newTo } of gapsIn(this.partners, this.news.length)) {
      const isLast = to === this.olds.length && newTo === this.news.length;
      const found = Array.from(find(this.olds.slice(from, to), this.news.slice(newFrom, newTo), isLast));
      for (const at of longestIncreasing(found)) this.partners[from + at] = newFrom + found[at];
    }
  }

  /** A thing for which `of` gives nothing is left alone. */
  byValue(of: (thing: Thing) => number | string | undefined): void {
    this.inGaps((olds, news) =>
      align(
        olds.map((thing, at) => of(thing) ?? `old ${at}`),
        news.map((thing, at) => of(thing) ?? `new ${at}`),
      ),
    );
  }

  /** The likest pairs come first, and among equally alike ones those that are nearest to where they were. */
  alike(olds: readonly Thing[], news: readonly Thing[]): number[] {
    const { kind, text } = this.comparer;
    const [before, after] = [olds, news].map((things) => things.map((thing) => featuresOfText(text(thing))));
    const candidates = likelyPartners(before, after).flatMap((indexes, at) =>
      [...new Set(at < news.length ? [...indexes, at] : indexes)]
        .filter((index) => kind(olds[at]) === kind(news[index]))
        .map((index) => ({ at, index, score: similarity(before[at], after[index]) })),
    );
    const [found, taken] = [olds.map(() => UNPAIRED), new Set<number>()];
    const ranked = candidates.filter(({ score }) => score >= MIN_ALIKE);
    ranked.sort(
      (one, other) => other.score - one.score || Math.abs(one.at - one.index) - Math.abs(other.at - other.index),
    );
    for (const { at, index } of ranked.filter(({ at: own }) => found[own] === UNPAIRED)) {
      if (found[at] !== UNPAIRED || taken.has(index)) continue;
      found[at] = index;
      taken.add(index);
    }
    return found;
  }

  /** Where a gap has as many of a kind as before, they were rewritten in place. */
  inPlace(olds: readonly Thing[], news: readonly Thing[]): number[] {
    const { kind, identity } = this.comparer;
    const [before, after] = [olds, news].map((things) => groupBy(things.keys(), (at) => kind(things[at])));
    const found = olds.map(() => UNPAIRED);
    for (const [name, own] of before) {
      const others = after.get(name) ?? [];
      if (others.length !== own.length) continue;
      for (const [index, at] of own.entries()) if (identity?.(olds[at]) === undefined) found[at] = others[index];
    }
    return found;
  }
}

/** Each old thing's index among the new ones, in rising order, or UNPAIRED. */
export function pairInOrder<Thing>(
  olds: readonly Thing[],
  news: readonly Thing[],
  comparer: Comparer<Thing>,
): number[] {
  const pairing = new Pairing(olds, news, comparer);
  // Empty paragraphs are all equal, and must not keep an edited one from its partner.
  pairing.byValue((thing) => (comparer.text(thing).trim() === "" ? undefined : comparer.key(thing)));
  pairing.byValue((thing) => comparer.identity?.(thing));
  pairing.inGaps((before, after) => pairing.alike(before, after));
  pairing.byValue(comparer.key);
  pairing.inGaps((before, after) => pairing.inPlace(before, after));
  return pairing.partners;
}

export interface RowPairing {
  /** An index past the new rows stands for one of the blank rows that follow them. */
  readonly partners: number[];
  /** The new index of the first of the blank rows that follow the old ones. */
  readonly end: number;
  /** Old rows that are paired only by their place, in a stretch where rows were inserted or deleted. */
  readonly uncertain: ReadonlySet<number>;
}

/** The rows of a sheet keep their places, unless their content shows that they have shifted. */
export function pairRows<Row>(olds: readonly Row[], news: readonly Row[], comparer: Comparer<Row>): RowPairing {
  const pairing = new Pairing(olds, news, comparer);
  const { partners } = pairing;
  const keyOf = (row: Row): number | string | undefined =>
    comparer.text(row).trim() === "" ? undefined : comparer.key(row);
  pairing.byValue(keyOf);
  const unmoved = olds.map((row, at) =>
    at < news.length && keyOf(row) !== undefined && keyOf(row) === keyOf(news[at]) ? at : UNPAIRED,
  );
  const count = (list: readonly number[]): number => list.filter((partner) => partner !== UNPAIRED).length;
  if (count(unmoved) >= count(partners)) for (const [at, partner] of unmoved.entries()) partners[at] = partner;
  pairing.inGaps((before, after) =>
    before.length === after.length ? [...before.keys()] : pairing.alike(before, after),
  );
  const last = partners.findLastIndex((partner) => partner !== UNPAIRED);
  const shift = last < 0 ? 0 : partners[last] - last;
  for (let at = last + 1; at < olds.length; at++) partners[at] = at + shift;
  const uncertain = new Set<number>();
  for (const { from, to, newFrom, newTo } of gapsIn(partners, 0)) {
    const isEven = to - from === newTo - newFrom;
    if (!isEven) for (let at = from; at < to; at++) uncertain.add(at);
    const equal = isEven
      ? []
      : align(olds.slice(from, to).map(comparer.key), news.slice(newFrom, newTo).map(comparer.key));
    for (let at = from; at < to; at++) {
      if (isEven) partners[at] = newFrom + at - from;
      else if (equal[at - from] >= 0) partners[at] = newFrom + equal[at - from];
    }
  }
  return { partners, end: olds.length + shift, uncertain };
}
