// Dynamic range labels (Eda, Amagasa, Yoshikawa and Uemura). Nodes are numbered in document order with gaps, and an
// update renumbers only as much of its neighbourhood as it takes to even the gaps out.

/** Increasing whole numbers between 0 and `width`, both left out. */
export interface NumberList {
  readonly size: number;
  readonly width: number;
  /** Up to `count` numbers that are at most `number`, nearest first. */
  upTo(number: number, count: number): readonly number[];
  /** Up to `count` numbers that are greater than `number`, nearest first. */
  above(number: number, count: number): readonly number[];
}

export interface Policy {
  /** An interval is balanced between these multiples of the best one. */
  readonly min: number;
  readonly max: number;
  /** The papers' Insert′: begin with the neighbourhood that the new nodes need at the least. */
  readonly estimates: boolean;
  /**
   * The papers hold every neighbourhood to the same bounds. A hot spot then stays packed at the limit, and each insert
   * renumbers all of it. Graded bounds, as in order-maintenance structures, are loose for a few nodes and tighten as the
   * neighbourhood doubles, so that renumbering a large one buys room for many more updates.
   */
  readonly graded: boolean;
}

export const INSERT: Policy = { min: 0.5, max: 2, estimates: false, graded: false };
export const INSERT_PRIME: Policy = { ...INSERT, estimates: true };
export const GRADED: Policy = { ...INSERT_PRIME, graded: true };

/** The numbers `left`, the new nodes, and the numbers `right` become `first`, `first + step` and so on. */
export interface Renumbering {
  readonly left: readonly number[];
  readonly right: readonly number[];
  readonly first: number;
  readonly step: number;
}

/** The papers' BestInterval. Bulk loading gives the i-th node i times this. */
export function bestInterval(width: number, size: number): number {
  return Math.floor(width / (size + 1));
}

/** One side's neighbours, fetched as they are needed. */
function neighbours(fetch: (count: number) => readonly number[]): (index: number) => number | undefined {
  let [known, isAll] = [[] as readonly number[], false];
  return (index) => {
    if (index >= known.length && !isAll) {
      known = fetch(2 * index + 2);
      isAll = known.length < 2 * index + 2;
    }
    return known[index];
  };
}

/**
 * Makes room for `count` nodes just after the number `after`, or 0 for the start. With a count of 0 it is the papers'
 * Delete, once the numbers are gone: it evens out the gap that they left.
 */
export function planRenumbering(
  list: NumberList,
  after: number,
  count: number,
  { min, max, estimates, graded }: Policy,
): Renumbering {
  const total = list.size + count;
  const best = bestInterval(list.width, total);
  if (best < 1) throw new RangeError("there are more nodes than numbers");
  const [leftAt, rightAt] = [
    neighbours((many) => list.upTo(after, many)),
    neighbours((many) => list.above(after, many)),
  ];
  const narrowest = (nodes: number): number =>
    Math.max(1, (min * best) ** (graded ? Math.log(nodes + 1) / Math.log(total + 2) : 1));
  const widest = (nodes: number): number => (max * best * Math.max(1, min * best)) / narrowest(nodes);
  let [left, right] = [0, 0];
  const takeLeft = (): boolean => leftAt(left) !== undefined && ++left > 0;
  const takeRight = (): boolean => rightAt(right) !== undefined && ++right > 0;
  for (let isFirst = true; ; isFirst = false) {
    const nodes = left + count + right;
    const lower = leftAt(left) ?? 0;
    const interval = ((rightAt(right) ?? list.width) - lower) / (nodes + 1);
    const isBalanced = count > 0 ? interval > narrowest(nodes) : interval < widest(nodes);
    if (isBalanced || nodes === total) {
      const step = Math.floor(interval);
      const taken = (at: (index: number) => number | undefined, length: number): number[] =>
        Array.from({ length }, (_, index) => at(index) ?? 0);
      return { left: taken(leftAt, left).reverse(), right: taken(rightAt, right), first: lower + step, step };
    }
    if (isFirst && estimates && count > 0) {
      const needed = (count + 1) * narrowest(count);
      const from = Math.max(0, Math.min(after - needed / 2, list.width - needed));
      while ((leftAt(left) ?? -1) >= from) left++;
      while ((rightAt(right) ?? list.width + 1) <= from + needed) right++;
    } else {
      for (let turn = graded ? Math.ceil((nodes + 1) / 2) : 1; turn > 0; turn--) {
        if (!takeLeft()) takeRight();
        if (!takeRight()) takeLeft();
      }
    }
  }
}
