import { firstIndex, groupBy } from "./collections.js";
import { zeroedInt32 } from "./zeroed.js";

/** The indexes of a longest strictly increasing subsequence. Negative values are left out. */
export function longestIncreasing(values: ArrayLike<number>): number[] {
  const tails: number[] = [];
  const previous = zeroedInt32(values.length);
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value < 0) continue;
    const extendsLongest = tails.length === 0 || values[tails[tails.length - 1]] < value;
    const place = extendsLongest ? tails.length : firstIndex(tails.length, (at) => values[tails[at]] >= value);
    previous[index] = place > 0 ? tails[place - 1] : -1;
    tails[place] = index;
  }
  for (let at = tails.length - 1; at > 0; at--) tails[at - 1] = previous[tails[at]];
  return tails;
}

/** Each value's index, or -1 for a value that repeats. */
function uniqueIndexes<Value>(values: readonly Value[]): Map<Value, number> {
  const indexes = new Map<Value, number>();
  for (let index = 0; index < values.length; index++) {
    indexes.set(values[index], indexes.has(values[index]) ? -1 : index);
  }
  return indexes;
}

const MAX_TABLE_CELLS = 250_000;
const MAX_ANCHOR_ROUNDS = 12;

/**
 * A common subsequence, as the index in `b` of each item of `a`, or -1. Items that occur once on both sides anchor
 * it (patience diff), short stretches between anchors are solved exactly, and the work is O(n log n) on any input.
 */
export function align<Value>(a: readonly Value[], b: readonly Value[]): Int32Array {
  const partners = zeroedInt32(a.length).fill(-1);
  const solve = (aStart: number, aEnd: number, bStart: number, bEnd: number, round: number): void => {
    let [aFrom, aTo, bFrom, bTo] = [aStart, aEnd, bStart, bEnd];
    while (aFrom < aTo && bFrom < bTo && a[aFrom] === b[bFrom]) partners[aFrom++] = bFrom++;
    while (aFrom < aTo && bFrom < bTo && a[aTo - 1] === b[bTo - 1]) partners[--aTo] = --bTo;
    if (aFrom === aTo || bFrom === bTo) return;
    const [left, right] = [a.slice(aFrom, aTo), b.slice(bFrom, bTo)];
    const unique = round < MAX_ANCHOR_ROUNDS ? uniquePartners(left, right) : [];
    const anchors = longestIncreasing(unique);
    if (anchors.length === 0) {
      const found = left.length * right.length <= MAX_TABLE_CELLS ? byTable(left, right) : byOccurrence(left, right);
      for (const index of longestIncreasing(found)) partners[aFrom + index] = bFrom + found[index];
      return;
    }
    let [aNext, bNext] = [aFrom, bFrom];
    for (const anchor of anchors) {
      const [aAt, bAt] = [aFrom + anchor, bFrom + unique[anchor]];
      if (aNext < aAt && bNext < bAt) solve(aNext, aAt, bNext, bAt, round + 1);
      partners[aAt] = bAt;
      aNext = aAt + 1;
      bNext = bAt + 1;
    }
    solve(aNext, aTo, bNext, bTo, round + 1);
  };
  solve(0, a.length, 0, b.length, 0);
  return partners;
}

/** For each item of `a` that occurs once on both sides, its index in `b`; else -1. */
export function uniquePartners<Value>(a: readonly Value[], b: readonly Value[]): number[] {
  const inA = uniqueIndexes(a);
  const partners = a.map(() => -1);
  for (let index = 0; index < b.length; index++) {
    const own = inA.get(b[index]) ?? -1;
    if (own < 0) continue;
    const repeats = partners[own] >= 0;
    partners[own] = repeats ? -1 : index;
    if (repeats) inA.set(b[index], -1);
  }
  return partners;
}

function byTable<Value>(a: readonly Value[], b: readonly Value[]): number[] {
  const width = b.length + 1;
  const lengths = new Uint16Array((a.length + 1) * width);
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      const cell = i * width + j;
      lengths[cell] =
        a[i] === b[j] ? lengths[cell + width + 1] + 1 : Math.max(lengths[cell + width], lengths[cell + 1]);
    }
  }
  const partners = new Array<number>(a.length).fill(-1);
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    if (a[i] === b[j]) partners[i++] = j++;
    else if (lengths[(i + 1) * width + j] >= lengths[i * width + j + 1]) i++;
    else j++;
  }
  return partners;
}

/** Pairs the k-th occurrence of a value in `a` with its k-th occurrence in `b`. */
export function byOccurrence<Value>(a: readonly Value[], b: readonly Value[]): number[] {
  const places = groupBy([...b.keys()].reverse(), (index) => b[index]);
  return a.map((value) => places.get(value)?.pop() ?? -1);
}
