import { compare, type DiffOptions, type FileDiff, toFileDiff } from "../../diff/compare.js";
import type { FileAtRevision, History } from "./history.js";

/** What to compare. */
export type DiffSelection =
  /** Two revisions. `from` is HEAD by default, and without `to` the working tree is the new side. */
  | {
      readonly from?: string | undefined;
      readonly to?: string | undefined;
      /** @internal In a git repository, the index is the new side. */
      readonly staged?: boolean | undefined;
      readonly paths?: readonly string[] | undefined;
    }
  /** A version and its first parent. */
  | { readonly version: string; readonly paths?: readonly string[] | undefined }
  /** Two files. One without a revision is the working file. */
  | { readonly before: FileAtRevision; readonly after: FileAtRevision };

export function diff(history: History, selection: DiffSelection = {}, options: DiffOptions = {}): FileDiff[] {
  return history.withPairs(selection, (pairs) =>
    pairs
      // A file that is listed only for its conflicts has no changes.
      .filter(({ unresolved, sameBytes }) => !(unresolved && sameBytes))
      .map((pair) => toFileDiff(compare(pair, { ...options, warn: history.warn }))),
  );
}
