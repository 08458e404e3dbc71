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
class Neighbours {
  /** How many of them are in the neighbourhood. */
  taken = 0;
  private known: readonly number[] = [];
  private isAll = false;

  constructor(private readonly fetch: (count: number) => readonly number[]) {}

  /** The nearest one outside the neighbourhood; -1 if there is none. */
  next(): number {
    if (this.taken >= this.known.length && !this.isAll) {
      const count = 4 * this.taken + 2;
      this.known = this.fetch(count);
      this.isAll = this.known.length < count;
    }
    return this.taken < this.known.length ? this.known[this.taken] : -1;
  }

  take(): boolean {
    return this.next() >= 0 && ++this.taken > 0;
  }

  numbers(): number[] {
    return this.known.slice(0, this.taken);
  }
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
  const left = new Neighbours((many) => list.upTo(after, many));
  const right = new Neighbours((many) => list.above(after, many));
  const bound = Math.max(1, min * best);
  const narrowest = (nodes: number): number => (graded ? bound ** (Math.log(nodes + 1) / Math.log(total + 2)) : bound);
  for (let isFirst = true; ; isFirst = false) {
    const nodes = left.taken + count + right.taken;
    const lower = Math.max(0, left.next());
    const interval = ((right.next() < 0 ? list.width : right.next()) - lower) / (nodes + 1);
    const isBalanced = count > 0 ? interval > narrowest(nodes) : interval < (max * best * bound) / narrowest(nodes);
    if (isBalanced || nodes === total) {
      const step = Math.floor(interval);
      return { left: left.numbers().reverse(), right: right.numbers(), first: lower + step, step };
    }
    if (isFirst && estimates && count > 0) {
      const needed = (count + 1) * narrowest(count);
      const from = Math.max(0, Math.min(after - needed / 2, list.width - needed));
      takeRange(left, right, from, from + needed);
    } else widen(left, right, graded ? Math.ceil((nodes + 1) / 2) : 1);
  }
}

/** Takes every neighbour whose number lies from `from` to `to`. */
function takeRange(left: Neighbours, right: Neighbours, from: number, to: number): void {
  while (left.next() >= from) left.take();
  while (right.next() >= 0 && right.next() <= to) right.take();
}

/** Takes `count` more neighbours on each side. Where one side has run out, the other gives more. */
function widen(left: Neighbours, right: Neighbours, count: number): void {
  for (let turn = 0; turn < count; turn++) {
    if (!left.take()) right.take();
    if (!right.take()) left.take();
  }
}
