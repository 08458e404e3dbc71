import { align } from "../util/align.js";

/** Each with its line end. */
export function splitLines(text: string): string[] {
  return text === "" ? [] : text.split(/(?<=\n)/);
}

/** Old items `oldFrom` up to `oldTo` gave way to new ones. Either range may be empty. */
export interface Replaced {
  readonly oldFrom: number;
  readonly oldTo: number;
  readonly newFrom: number;
  readonly newTo: number;
}

/** What lies between the pairs of an alignment. */
export function replacedRanges(partners: ArrayLike<number>, newLength: number): Replaced[] {
  const ranges: Replaced[] = [];
  let [oldFrom, newFrom] = [0, 0];
  for (let oldTo = 0; oldTo <= partners.length; oldTo++) {
    const newTo = oldTo < partners.length ? partners[oldTo] : newLength;
    if (newTo < 0) continue;
    if (oldTo > oldFrom || newTo > newFrom) ranges.push({ oldFrom, oldTo, newFrom, newTo });
    [oldFrom, newFrom] = [oldTo + 1, newTo + 1];
  }
  return ranges;
}

export interface Hunk {
  readonly oldStart: number;
  readonly newStart: number;
  /** Each starts with a space, `-` or `+`, and keeps its line end. */
  readonly lines: readonly string[];
}

const CONTEXT_LINES = 3;

/** A line diff, by patience as in git, which unlike Myers' method stays fast on files with little in common. */
export function diffLines(
  before: string,
  after: string,
  context: number = CONTEXT_LINES,
): { hunks: Hunk[]; ranges: Replaced[]; olds: string[]; news: string[] } {
  const [olds, news] = [splitLines(before), splitLines(after)];
  const ranges = replacedRanges(align(olds, news), news.length);
  const hunks: { oldStart: number; newStart: number; lines: string[] }[] = [];
  let shownTo = Number.NEGATIVE_INFINITY;
  ranges.forEach(({ oldFrom, oldTo, newFrom, newTo }, at) => {
    const from = Math.max(0, shownTo, oldFrom - context);
    if (from > shownTo) hunks.push({ oldStart: from + 1, newStart: newFrom - (oldFrom - from) + 1, lines: [] });
    shownTo = Math.min(oldTo + context, ranges[at + 1]?.oldFrom ?? olds.length);
    const { lines } = hunks[hunks.length - 1];
    for (const line of olds.slice(from, oldFrom)) lines.push(` ${line}`);
    for (const line of olds.slice(oldFrom, oldTo)) lines.push(`-${line}`);
    for (const line of news.slice(newFrom, newTo)) lines.push(`+${line}`);
    for (const line of olds.slice(oldTo, shownTo)) lines.push(` ${line}`);
  });
  return { hunks, ranges, olds, news };
}
