// Where two versions of a large file differ, found at the speed of comparing memory. The hunks need not be the smallest.
import { sharedPrefix, sharedSuffix } from "./bytes.js";

/** The old bytes from `from` up to `to` became the new ones from `newFrom` up to `newTo`. */
export interface ByteHunk {
  readonly from: number;
  readonly to: number;
  readonly newFrom: number;
  readonly newTo: number;
}

/** A hunk that starts at these offsets. It ends where `needle` old bytes are next found among the new ones. */
function hunkAt(old: Buffer, now: Buffer, from: number, newFrom: number, needle: number): ByteHunk {
  let [to, newTo] = [old.length, now.length];
  for (let reach = needle; from + reach + needle <= old.length; reach *= 2) {
    const sought = old.subarray(from + reach, from + reach + needle);
    const at = now.subarray(newFrom, newFrom + 2 * (reach + needle)).indexOf(sought);
    if (at < 0) continue;
    [to, newTo] = [from + reach, newFrom + at];
    break;
  }
  const shared = sharedSuffix(old.subarray(from, to), now.subarray(newFrom, newTo));
  return { from, to: to - shared, newFrom, newTo: newTo - shared };
}

/** At least `gap` equal bytes lie between any two hunks. Undefined if there would be more than `most`. */
export function byteHunks(old: Buffer, now: Buffer, gap: number, most: number): ByteHunk[] | undefined {
  const hunks: ByteHunk[] = [];
  for (let [from, newFrom] = [0, 0]; ; ) {
    const shared = sharedPrefix(old, now, from, newFrom);
    if (from + shared === old.length && newFrom + shared === now.length) return hunks;
    const hunk = hunkAt(old, now, from + shared, newFrom + shared, Math.ceil(gap / 4));
    const near = shared < gap ? hunks.pop() : undefined;
    if (hunks.push(near ? { ...near, to: hunk.to, newTo: hunk.newTo } : hunk) > most) return undefined;
    [from, newFrom] = [hunk.to, hunk.newTo];
  }
}
