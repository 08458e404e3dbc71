// Merges lists of paragraphs, rows, slides or properties. Each side is paired with the base. What both sides kept is
// merged, and the stretches between are settled one by one.

import { similarity } from "../../match/similarity.js";
import type { Item } from "../../office/item.js";
import { featuresOfText, MIN_ALIKE, pairInOrder, UNPAIRED } from "../../office/pairing.js";
import { isNoise } from "../../office/pieces.js";
import { OURS, otherSide, SIDE_NAMES, SIDES, type Side } from "../2-pair/sides.js";
import type { Trail, Versions } from "./conflict-log.js";
import type { ItemMerger } from "./merge-items.js";
import { contestedMoves, type Partners } from "./moves.js";

const CONTESTED_MOVE = "one side moved it here, and the other moved, rewrote or deleted it";

export function mergeChildren(merger: ItemMerger, parents: Versions<Item>, trail: Trail): Item[] {
  const [olds, ours, theirs] = parents.map((parent) => parent.items().filter((item) => !isNoise(item)));
  const lists: Versions<Item[]> = [olds, ours, theirs];
  const partners = [ours, theirs].map((news) => pairInOrder(olds, news, merger.comparer));
  const mergeKept = (kept: Versions<Item>): Item =>
    mayBeReplaced(merger, kept)
      ? merger.whole(kept, trail, "one side rewrote it, and the other changed it")
      : merger.merge(kept, trail);
  // Our noise stays where it is. Among it are the catalogs, which everything else refers to.
  const noiseBefore = new Map<Item | undefined, Item[]>();
  let waiting: Item[] = [];
  for (const item of [...parents[1].items(), undefined]) {
    if (item && isNoise(item)) waiting.push(merger.result.copy(item));
    else {
      noiseBefore.set(item, waiting);
      waiting = [];
    }
  }
  return new ListMerger(merger, lists, partners, trail, noiseBefore).merge(mergeKept);
}

/** A table's row with next to nothing left of it may be another row, which the other side's edit was not meant for. */
function mayBeReplaced({ comparer }: ItemMerger, [base, ...sides]: Versions<Item>): boolean {
  if (!/^(tr|table-row)$/.test(base.local)) return false;
  const before = featuresOfText(comparer.text(base));
  return (
    before.length > 2 && sides.some((side) => similarity(before, featuresOfText(comparer.text(side))) < MIN_ALIKE / 2)
  );
}

/** What lies between two items that both sides kept. */
interface Stretch {
  readonly olds: readonly number[];
  readonly sides: readonly (readonly Item[])[];
  /** The index at which it starts on each side. */
  readonly starts: readonly number[];
}

export class ListMerger {
  private readonly oldIndexes: Map<Item, number>[];
  private readonly contested: ReadonlySet<Item>;

  constructor(
    private readonly merger: ItemMerger,
    private readonly lists: Versions<readonly Item[]>,
    private readonly partners: Partners,
    private readonly trail: Trail,
    private readonly noiseBefore: ReadonlyMap<Item | undefined, readonly Item[]> = new Map(),
  ) {
    const [, ...sides] = lists;
    this.oldIndexes = SIDES.map(
      (side) =>
        new Map(partners[side].flatMap((at, old) => (at === UNPAIRED ? [] : [[sides[side][at], old] as const]))),
    );
    this.contested = contestedMoves(merger.comparer, lists, partners);
  }

  merge(mergeKept: (kept: Versions<Item>, at: number) => Item): Item[] {
    const [olds, ...sides] = this.lists;
    const merged: Item[] = [];
    let [from, starts] = [0, [0, 0]];
    for (let at = 0; at <= olds.length; at++) {
      const ends = SIDES.map((side) => (at === olds.length ? sides[side].length : this.partners[side][at]));
      if (ends.includes(UNPAIRED)) continue;
      if (at > from || SIDES.some((side) => ends[side] > starts[side])) {
        const stretch = {
          olds: Array.from({ length: at - from }, (_, index) => from + index),
          sides: SIDES.map((side) => sides[side].slice(starts[side], ends[side])),
          starts,
        };
        for (const item of [
          ...stretch.sides[0].flatMap((own) => this.noiseBefore.get(own) ?? []),
          ...this.settle(stretch),
        ])
          merged.push(item);
      }
      for (const noise of this.noiseBefore.get(sides[0][ends[0]]) ?? []) merged.push(noise);
      const kept: Versions<Item> = [olds[at], sides[0][ends[0]], sides[1][ends[1]]];
      if (at < olds.length) merged.push(this.mergeUnlessMoved(kept, () => mergeKept(kept, at)));
      [from, starts] = [at + 1, ends.map((end) => end + 1)];
    }
    return merged;
  }

  /** What seems to be rewritten may have been moved there from elsewhere. */
  private mergeUnlessMoved(kept: Versions<Item>, merge: () => Item): Item {
    const [, ours, theirs] = kept;
    const isMoved = (this.contested.has(ours) || this.contested.has(theirs)) && this.merger.differs(ours, theirs);
    return isMoved ? this.merger.conflict(CONTESTED_MOVE, kept, this.trail) : merge();
  }

  private settle(stretch: Stretch): Item[] {
    const { merger } = this;
    const [ours, theirs] = stretch.sides;
    const added = SIDES.map((side) => {
      const kept = new Set(stretch.olds.map((old) => this.partners[side][old] - stretch.starts[side]));
      return stretch.sides[side].filter((_item, at) => !kept.has(at));
    });
    const copies = (items: readonly Item[]): Item[] => items.map((item) => merger.result.copy(item));
    const reason = this.objection(stretch, added);
    if (reason === undefined) {
      const ourKeys = new Set(added[0].map((item) => merger.essence.key(item)));
      const ourKinds = new Set(added[0].map(({ local }) => local));
      const isOursToo = (item: Item): boolean =>
        ourKeys.has(merger.essence.key(item)) ||
        this.namesakeOn(OURS, item) !== undefined ||
        (item.standing === "cached" && ourKinds.has(item.local));
      return copies([...added[0], ...added[1].filter((item) => !isOursToo(item))]);
    }
    const olds = stretch.olds.map((at) => this.lists[0][at]);
    const answer = merger.log.ask(
      reason,
      [olds, ours, theirs],
      this.trail,
      ours.length > 0 && theirs.length > 0 ? ["both"] : [],
    );
    return copies(answer === "both" ? [...ours, ...theirs] : answer === "theirs" ? theirs : ours);
  }

  private objection(stretch: Stretch, added: readonly (readonly Item[])[]): string | undefined {
    const { essence, dialect } = this.merger;
    const [ours, theirs] = added.map((items) => items.filter((item) => essence.counts(item)));
    const areSame = essence.listKey(ours) === essence.listKey(theirs);
    const own = SIDES.map((side) => this.objectionTo(side, stretch, added[side], areSame)).find((reason) => reason);
    if (own || areSame || ours.length === 0 || theirs.length === 0) return own;
    const replacesSame = stretch.olds.some((at) => this.partners.every((partners) => partners[at] === UNPAIRED));
    if (replacesSame) return "both sides replaced it, in different ways";
    return [...ours, ...theirs].every(({ local }) => dialect.independent.has(local))
      ? undefined
      : "both sides added something here";
  }

  /** Why what one side did in a stretch cannot go with what the other did. `isShared` says that both added the same. */
  private objectionTo(side: Side, { olds }: Stretch, added: readonly Item[], isShared: boolean): string | undefined {
    const { merger, lists, partners } = this;
    const [name, otherName] = [SIDE_NAMES[side], SIDE_NAMES[otherSide(side)]];
    const kept = olds.filter((at) => partners[side][at] !== UNPAIRED);
    const partnerOf = (at: number): Item => lists[side + 1][partners[side][at]];
    const isEdited = (at: number): boolean =>
      merger.essence.counts(lists[0][at]) && merger.differs(lists[0][at], partnerOf(at));
    if (kept.some(isEdited)) return `${otherName} deleted it, and ${name} changed it`;
    const hazard = added.map((item) => merger.shifts.hazardOf(side, item)).find((found) => found);
    if (hazard || isShared || added.length === 0) return hazard;
    const span = kept.length > 1 ? partners[side][kept[kept.length - 1]] - partners[side][kept[0]] + 1 : 0;
    if (span > kept.length) return `${name} added it among things that ${otherName} deleted`;
    if (added.some((item) => this.contested.has(item))) return CONTESTED_MOVE;
    const hasRival = (item: Item): boolean => merger.differs(item, this.namesakeOn(otherSide(side), item) ?? item);
    return added.some(hasRival) ? "both sides added it, with different contents" : undefined;
  }

  /** What a side added under the same name, anywhere in the list. */
  private namesakeOn(side: Side, item: Item): Item | undefined {
    const { dialect, comparer } = this.merger;
    const identity = Object.hasOwn(dialect.identities, item.local) ? comparer.identity?.(item) : undefined;
    const isNamesake = (other: Item): boolean =>
      !this.oldIndexes[side].has(other) && comparer.identity?.(other) === identity;
    return identity === undefined ? undefined : this.lists[side + 1].find(isNamesake);
  }
}
