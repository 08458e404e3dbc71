// How alike two nodes must be to be paired, as the share of their words that they have in common. The less else speaks
// for a pair, the higher the bar.

/** The last resort, for nodes in one gap. Below this, a diff reads better as a deletion and an insertion. */
export const BARELY_ALIKE = 0.2;
/** For nodes with one key under different parents, where the key alone may be chance. */
export const ALIKE_WITH_SAME_KEY = 0.3;
/** For nodes in one gap: an edit that rewrote up to about half. */
export const ALIKE_IN_PLACE = 0.4;
/** For nodes that would also have moved, which is a second change to explain. */
export const ALIKE_ELSEWHERE = 0.65;
/** For elements whose key or name differs: the rest must be much the same. */
export const ALIKE_UNDER_NEW_NAME = 0.7;

/** Added to the score of a pair in one gap, so that it wins over one that is as alike and would be a move. */
export const IN_PLACE_BONUS = 0.1;

/** With fewer words a node is a value or a flag, and an equal one elsewhere is as likely chance as a move. */
export const MIN_TELLING_WORDS = 3;
/** A subtree with this many different words does not turn up twice by chance. */
export const MIN_DISTINCTIVE_WORDS = 8;

/** A subtree with this many events and bytes is paired with its copy elsewhere, before a look-alike sibling can claim it. */
export const LARGE_SUBTREE_EVENTS = 8;
export const LARGE_SUBTREE_BYTES = 200;

/** A field is a running number if this share of its steps are +1. Real numbering has the odd "12a" or gap in it. */
export const MIN_SHARE_IN_SEQUENCE = 0.7;
/** Two numbered flags that swap their values look like two renumberings. More than this many are taken as a shift. */
export const MAX_RENUMBERINGS_BY_CHANCE = 2;

/** Whether `part` is at least half of `whole`: enough of an element's content for the element to count as the same. */
export function isHalfOrMore(part: number, whole: number): boolean {
  return 2 * part >= whole;
}
