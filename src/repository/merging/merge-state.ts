import { XvcError } from "../../errors.js";
import type { Conflict } from "../../merge/draft.js";
import type { BlockRecord, DetailedMerge } from "../../merge/merge-file.js";
import type { Answer } from "../../merge/questions.js";
import type { FileState } from "../../store/graph/files.js";
import type { Store } from "../../store/store.js";

export const MERGE = "merge";
export const REBASE = "rebase";

export type MergeKind = "merge" | "revert" | "cherry-pick" | "rebase" | "stash";

/** How the markers of a working file were written. */
export interface Marks {
  readonly encoding: string;
  readonly blocks: readonly BlockRecord[];
  /** The length of the markers; 7 if it is absent. */
  readonly size?: number | undefined;
}

export interface MergedContent {
  readonly base?: FileState | undefined;
  /** The hash of what xvc last wrote to the working file. */
  readonly written: string;
  /** For each question, in order. */
  readonly answers: readonly (Answer | null)[];
}

/** A file that a merge could not settle. The store holds the bytes of each side; no state means no file. */
export interface UnsettledFile {
  readonly path: string;
  readonly ours?: FileState | undefined;
  readonly theirs?: FileState | undefined;
  readonly conflicts: readonly Conflict[];
  /** Set if the working file got markers. */
  readonly marks?: Marks | undefined;
  /** It has a conflict that markers cannot show, so editing them away is not enough. */
  readonly needsResolve: boolean;
  /** Set if its content was merged, so that it can be merged again with some of its conflicts answered. */
  readonly again?: MergedContent | undefined;
}

/** A replay that has stopped at conflicts. A stash is done once they are resolved, and the others wait for a commit. */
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

/** A rebase that has stopped. HEAD is meanwhile at what has been replayed, and on no branch. */
export interface RebaseState {
  readonly branch: string | undefined;
  /** The hash of the version that it began at. */
  readonly original: string;
  /** How the user named the new base. */
  readonly onto: string;
  /** The hashes of the versions that are still to be replayed, oldest first. */
  readonly todo: readonly string[];
}

export function rebaseState(store: Store): RebaseState | undefined {
  return store.state<RebaseState>(REBASE);
}

/** Keeps files that are moved during a merge part of it, with their conflicts. `moves` maps old paths to new ones. */
export function moveWithinMerge(store: Store, moves: ReadonlyMap<string, string>): void {
  const state = mergeState(store);
  if (!state) return;
  const paths = [...new Set([...state.paths, ...state.paths.map((path) => moves.get(path) ?? path)])];
  const unsettled = state.unsettled.map((file) => ({ ...file, path: moves.get(file.path) ?? file.path }));
  store.setState(MERGE, { ...state, paths, unsettled });
}

export function noMergeInProgress(): XvcError {
  return new XvcError("invalid-argument", "no merge, revert or cherry-pick is in progress");
}

export function inProgress(kind: MergeKind): XvcError {
  if (kind === "stash") {
    return new XvcError("merge-in-progress", "the changes that were stashed still have conflicts", {
      hint: "edit the files or use `xvc resolve`; or take the last command back with `xvc undo`",
    });
  }
  const next = kind === "rebase" ? "go on with `xvc rebase --continue`" : "finish it with `xvc commit`";
  return new XvcError("merge-in-progress", `a ${kind} is in progress`, {
    hint: `${next}, or give it up with \`xvc ${kind} --abort\``,
  });
}

/** For a command that may be used between the steps of a rebase. */
export function requireNoStoppedMerge(store: Store): void {
  const state = mergeState(store);
  if (state) throw inProgress(state.kind);
}

export function requireNoMerge(store: Store): void {
  requireNoStoppedMerge(store);
  if (rebaseState(store)) throw inProgress("rebase");
}

export function marksOf(merged: DetailedMerge | undefined): UnsettledFile["marks"] {
  return merged?.blocks.length
    ? { encoding: merged.encoding, blocks: merged.blocks, size: merged.markerSize }
    : undefined;
}
