import { XvcError } from "../errors.js";
import type { Conflict } from "../merge/draft.js";
import type { BlockRecord } from "../merge/merge-file.js";
import type { FileState } from "../store/files.js";
import type { Store } from "../store/store.js";

export const MERGE = "merge";

export type MergeKind = "merge" | "revert" | "cherry-pick";

/** A file that a merge could not settle. The store holds the bytes of each side; no state means no file. */
export interface UnsettledFile {
  readonly path: string;
  readonly ours?: FileState | undefined;
  readonly theirs?: FileState | undefined;
  readonly conflicts: readonly Conflict[];
  /** If the working file got markers: its encoding, and the blocks as they were written. */
  readonly marks?: { readonly encoding: string; readonly blocks: readonly BlockRecord[] } | undefined;
  /** It has a conflict that markers cannot show, so editing them away is not enough. */
  readonly needsResolve: boolean;
}

/** A merge, revert or cherry-pick that is waiting for `commit`. */
export interface MergeState {
  readonly kind: MergeKind;
  /** The hash of the other version. */
  readonly other: string;
  readonly message: string;
  /** Every path that the merge changed. These are what `commit` takes and `--abort` restores. */
  readonly paths: readonly string[];
  readonly unsettled: readonly UnsettledFile[];
}

export function mergeState(store: Store): MergeState | undefined {
  return store.state<MergeState>(MERGE);
}

export function requireNoMerge(store: Store): void {
  const state = mergeState(store);
  if (!state) return;
  throw new XvcError("merge-in-progress", `a ${state.kind} is in progress`, {
    hint: `finish it with \`xvc commit\`, or give it up with \`xvc ${state.kind} --abort\``,
  });
}
