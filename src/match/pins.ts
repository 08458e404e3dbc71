// Events that two trees are known to share are paired in advance, so that matching costs what the changes cost.
import type { FileRules } from "../formats/rules.js";
import { byteHunks } from "../util/byte-hunks.js";
import { sameName } from "../xml/content.js";
import { isInsideTag } from "../xml/events.js";
import { NONE, type Tree } from "../xml/tree.js";
import { completeMatching, matchTrees } from "./match.js";
import { Matching } from "./matching.js";

/** A run of events that is the same in both trees. */
export interface Pin {
  readonly oldFrom: number;
  readonly newFrom: number;
  readonly count: number;
}

/** Pairs the pinned events, and the elements that are open around them. False if the two trees disagree on those. */
export function applyPins(matching: Matching, pins: readonly Pin[]): boolean {
  const { a, b, forward, backward } = matching;
  for (const { oldFrom, newFrom, count } of pins) {
    if (Buffer.compare(a.kinds.subarray(oldFrom, oldFrom + count), b.kinds.subarray(newFrom, newFrom + count)) !== 0)
      return false;
    matching.linkRun(oldFrom, newFrom, count);
  }
  const pinned = new Set<number>();
  const fits = (x: number, y: number): boolean => forward[x] === y || (forward[x] === NONE && backward[y] === NONE);
  const pinOpenElements = (oldEvent: number, newEvent: number): boolean => {
    const [olds, news] = [a.openBefore(oldEvent), b.openBefore(newEvent)];
    return (
      olds.length === news.length &&
      olds.every((x, depth) => {
        const y = news[depth];
        if (!fits(x, y) || !fits(a.ends[x], b.ends[y]) || !sameName(a, x, b, y)) return false;
        if (!pinned.has(x)) matching.pin(x, y);
        pinned.add(x);
        return true;
      })
    );
  };
  return pins.every(
    ({ oldFrom, newFrom, count }) =>
      pinOpenElements(oldFrom, newFrom) && pinOpenElements(oldFrom + count, newFrom + count),
  );
}

/** A smaller file is quick to match whole. */
const MIN_PINNED_BYTES = 1 << 20;
/** Equal bytes next to an edit may belong to a look-alike, so this much is left for the matcher to decide. */
const MARGIN_BYTES = 4096;
const MAX_HUNKS = 2000;

/** The events in some bytes that both trees have, if they are cut alike there. */
function pinWithin(a: Tree, b: Tree, from: number, to: number, shift: number): Pin | undefined {
  let [oldFrom, oldTo] = [from === 0 ? 1 : a.eventAt(from) + 1, a.eventAt(to)];
  while (isInsideTag(a, oldFrom)) oldFrom++;
  while (isInsideTag(a, oldTo)) oldTo--;
  const [newFrom, count] = [b.eventAt(a.offsets[oldFrom] + shift), oldTo - oldFrom];
  const fits = (at: number): boolean => b.offsets[newFrom + at] === a.offsets[oldFrom + at] + shift;
  return count > 0 && newFrom + count <= b.count && fits(0) && fits(count) ? { oldFrom, newFrom, count } : undefined;
}

/** `matchTrees`, but the long runs of bytes that two large documents share are not looked into. */
export function matchSkippingShared(a: Tree, b: Tree, rules: FileRules): Matching {
  const { length } = a.bytes;
  const hunks = length >= MIN_PINNED_BYTES ? byteHunks(a.bytes, b.bytes, 3 * MARGIN_BYTES, MAX_HUNKS) : undefined;
  if (!hunks) return matchTrees(a, b, rules);
  const pins = [undefined, ...hunks].flatMap((previous, at) => {
    const [from, to] = [
      previous ? previous.to + MARGIN_BYTES : 0,
      at < hunks.length ? hunks[at].from - MARGIN_BYTES : length,
    ];
    return (from < to && pinWithin(a, b, from, to, previous ? previous.newTo - previous.to : 0)) || [];
  });
  const matching = new Matching(a, b, rules);
  return applyPins(matching, pins) ? completeMatching(matching) : matchTrees(a, b, rules);
}
