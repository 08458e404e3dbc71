// A comparison for a person to read. Where a merge has stopped, it has the conflicts, and the changes besides them.
import { type CompareOptions, type Comparison, compare, type FilePair, type OpenConflict } from "./compare.js";
import { bytesSide } from "./sides.js";

export interface Reviewed extends Comparison {
  readonly open?: readonly OpenConflict[];
}

export function review(pair: FilePair, options: CompareOptions): Reviewed {
  if (!pair.unresolved) return compare(pair, options);
  const { open, withoutMarkers } = pair.unresolved();
  const after =
    pair.after && withoutMarkers ? { ...bytesSide(pair.file, withoutMarkers), mode: pair.after.mode } : pair.after;
  return { ...compare({ ...pair, after, excerpt: undefined }, options), open };
}

export function differs({ changes, formattingOnly, open = [] }: Reviewed): boolean {
  return changes.length + open.length > 0 || formattingOnly;
}

/** A package as what happened to the file itself, such as a rename, and then each of its parts. */
export function withPartsApart({ parts, ...diff }: Reviewed): Reviewed[] {
  if (!parts?.some(({ changes }) => changes.length > 0)) return [diff];
  return [{ ...diff, changes: diff.changes.filter(({ part }) => part === undefined) }, ...parts];
}
