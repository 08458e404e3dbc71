// All the ways to read one list as an edit of another that are about as simple as the simplest. Among identical
// siblings there are often several: if one of three equal rows is gone, it could be any of them.

export interface Item {
  /** Equal for items that say the same. */
  readonly value: string | number;
  /** An item can be edited only into one of its own family. */
  readonly family: string;
}

const INSERT_OR_DELETE = 10;
/** One edit is simpler than a deletion and an insertion, and two edits are not. */
const EDIT = 12;
/** A reading that costs no more than this above the simplest is reasonable too. It is less than any one operation. */
const MARGIN = 5;
const IMPOSSIBLE = 1 << 24;
/** The tables take two numbers for each pair of items. */
const MAX_PAIRS = 1_000_000;

export const DELETED = -1;

function pairCost(old: Item, now: Item): number {
  return old.value === now.value ? 0 : old.family === now.family ? EDIT : IMPOSSIBLE;
}

/** The least cost of turning the first i old items into the first j new ones, at `i * (news.length + 1) + j`. */
function costTable(olds: readonly Item[], news: readonly Item[]): Int32Array {
  const width = news.length + 1;
  const costs = new Int32Array((olds.length + 1) * width);
  for (let i = 0; i <= olds.length; i++) {
    for (let j = 0; j <= news.length; j++) {
      const cell = i * width + j;
      costs[cell] =
        i === 0 || j === 0
          ? (i + j) * INSERT_OR_DELETE
          : Math.min(
              costs[cell - width - 1] + pairCost(olds[i - 1], news[j - 1]),
              Math.min(costs[cell - width], costs[cell - 1]) + INSERT_OR_DELETE,
            );
    }
  }
  return costs;
}

/** Gives, for the index of an old item, the indexes of the new items that it may have become, and perhaps DELETED. */
export function reasonableReadings(olds: readonly Item[], news: readonly Item[]): (index: number) => number[] {
  if (olds.length * news.length > MAX_PAIRS) {
    // A list this long with nothing in it to go by is trusted only if it kept its length.
    return (index) => (olds.length === news.length ? [index] : [DELETED, ...news.keys()]);
  }
  const width = news.length + 1;
  const [fromStart, fromEnd] = [costTable(olds, news), costTable(olds.toReversed(), news.toReversed())];
  const before = (i: number, j: number): number => fromStart[i * width + j];
  const after = (i: number, j: number): number => fromEnd[(olds.length - i) * width + news.length - j];
  const limit = before(olds.length, news.length) + MARGIN;
  return (i) => {
    const partners = [...news.keys()].filter(
      (j) => before(i, j) + pairCost(olds[i], news[j]) + after(i + 1, j + 1) <= limit,
    );
    const mayBeDeleted = [...news.keys(), news.length].some(
      (j) => before(i, j) + INSERT_OR_DELETE + after(i + 1, j) <= limit,
    );
    return mayBeDeleted ? [DELETED, ...partners] : partners;
  };
}
