import { type Replaced, replacedRanges } from "../diff/lines.js";
import { align } from "../util/align.js";

export type Range = readonly [from: number, to: number];

/** A stretch of all three sequences, and who changed it. */
export interface Chunk {
  readonly changedBy: "neither" | "ours" | "theirs" | "both";
  readonly base: Range;
  readonly ours: Range;
  readonly theirs: Range;
}

/** Joins replacements that only filler keeps apart: a space that two wordings share is no sign that anything stayed. */
function joined(ranges: readonly Replaced[], isFiller: (from: number, to: number) => boolean): Replaced[] {
  const result: Replaced[] = [];
  for (const range of ranges) {
    const last = result.at(-1);
    if (last && isFiller(last.oldTo, range.oldFrom))
      result[result.length - 1] = { ...last, oldTo: range.oldTo, newTo: range.newTo };
    else result.push(range);
  }
  return result;
}

/** Cuts three sequences into chunks. Changes that overlap or touch make one chunk, as in git. */
export function diff3(
  base: readonly string[],
  ours: readonly string[],
  theirs: readonly string[],
  filler?: string,
): Chunk[] {
  const isFiller = (from: number, to: number): boolean => to === from + 1 && base[from] === filler;
  const changes = [ours, theirs]
    .flatMap((items, side) =>
      joined(replacedRanges(align(base, items), items.length), isFiller).map((range) => ({ ...range, side })),
    )
    .sort((one, other) => one.oldFrom - other.oldFrom);
  const chunks: Chunk[] = [];
  const shifts = [0, 0];
  let done = 0;
  const add = (changedBy: Chunk["changedBy"], to: number, shiftsBefore: readonly number[]): void => {
    const [ourRange, theirRange] = [0, 1].map((side): Range => [done + shiftsBefore[side], to + shifts[side]]);
    if (to > done || changedBy !== "neither")
      chunks.push({ changedBy, base: [done, to], ours: ourRange, theirs: theirRange });
    done = to;
  };
  for (let at = 0; at < changes.length; ) {
    add("neither", changes[at].oldFrom, shifts);
    const before = [...shifts];
    const sides = new Set<number>();
    let to = done;
    for (; at < changes.length && changes[at].oldFrom <= to; at++) {
      const { side, oldTo, newTo } = changes[at];
      sides.add(side);
      shifts[side] = newTo - oldTo;
      to = Math.max(to, oldTo);
    }
    add(sides.size === 2 ? "both" : sides.has(0) ? "ours" : "theirs", to, before);
  }
  add("neither", base.length, shifts);
  return chunks;
}

export function sameItems(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((item, at) => item === b[at]);
}
