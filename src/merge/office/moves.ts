// Lists are paired in order, so a move looks like a deletion here and an addition or a rewrite there. That is harmless
// unless the other side took the same thing from its place too: it would then come back from the dead, or twice.
import { type Features, likelyPartners, similarity } from "../../match/similarity.js";
import type { Item } from "../../office/item.js";
import { type Comparer, featuresOfText, MIN_ALIKE, UNPAIRED } from "../../office/pairing.js";
import { SIDES } from "../2-pair/sides.js";
import type { Versions } from "./conflict-log.js";

/** For each side, the index there of each item of the base. */
export type Partners = readonly (readonly number[])[];

/** The items that a side has in a new place, and that the other side deleted, rewrote or moved as well. */
export function contestedMoves(
  { key, kind, text }: Comparer<Item>,
  [olds, ...sides]: Versions<readonly Item[]>,
  partners: Partners,
): Set<Item> {
  const featuresOf = (item: Item): Features => featuresOfText(text(item));
  const isAlike = (one: Item, other: Item): boolean =>
    key(one) === key(other) ||
    (kind(one) === kind(other) && similarity(featuresOf(one), featuresOf(other)) >= MIN_ALIKE);
  // Blank paragraphs are all alike, so nothing can be told from where one of them turns up.
  const isTelling = (item: Item): boolean => text(item).trim() !== "" || item.part.linkOf(item) !== undefined;
  const stays = (side: number, at: number): boolean =>
    partners[side][at] !== UNPAIRED && isAlike(olds[at], sides[side][partners[side][at]]);
  const gone = [...olds.keys()].filter((at) => !stays(0, at) && !stays(1, at) && isTelling(olds[at]));
  if (gone.length === 0) return new Set();
  const goneKeys = new Set(gone.map((at) => key(olds[at])));
  const goneFeatures = gone.map((at) => featuresOf(olds[at]));
  const moved = SIDES.flatMap((side) => {
    const stayed = new Set(partners[side].filter((_partner, at) => stays(side, at)));
    const arrivals = sides[side].filter((item, at) => !stayed.has(at) && isTelling(item));
    const candidates = likelyPartners(arrivals.map(featuresOf), goneFeatures);
    return arrivals.filter(
      (item, at) => goneKeys.has(key(item)) || candidates[at].some((index) => isAlike(item, olds[gone[index]])),
    );
  });
  return new Set(moved);
}
