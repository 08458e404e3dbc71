// The sizes at which the store takes a shortcut. None of them may change an answer, so tests shrink them all.

export const PAGE_BYTES: number = 64 * 1024;

/** From this size on, a commit neither keeps the pages that it wrote in memory nor looks all the others up again. */
export const LARGE_FILE_BYTES: number = 256 * PAGE_BYTES;

/** Below this size a diff reads everything, which costs little and lets keys be checked against every sibling. */
export const MIN_EXCERPTED_BYTES: number = 16 * PAGE_BYTES;

/** Equal bytes next to an edit may belong to a look-alike, so this much is left for the matcher to decide. */
export const MARGIN_BYTES: number = PAGE_BYTES / 16;
