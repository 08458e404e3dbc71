/** The sizes that decide what an abridged merge leaves out. None of them may change a result, so tests shrink them. */
export interface Sizes {
  /** A smaller file is merged whole. */
  readonly file: number;
  /** The bytes on each side of a change that must be unchanged, and found nowhere else. */
  readonly anchor: number;
  /** Nothing is left out of a changed element that is smaller. */
  readonly element: number;
  /** The bytes at the start of the file that are kept, since they say what its format is. */
  readonly opening: number;
  /** How many siblings of each name are kept at the start of a list, and how many at its end and around each change. */
  readonly firstSiblings: number;
  readonly nearSiblings: number;
}

/** The siblings are as many as the merge learns a list's order, numbering and unique fields from. */
export const SIZES: Sizes = {
  file: 1 << 20,
  anchor: 1024,
  element: 16 * 1024,
  opening: 16 * 1024,
  firstSiblings: 50,
  nearSiblings: 8,
};
