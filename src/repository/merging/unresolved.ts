import { hasConflictMarkers } from "../../merge/7-mark/markers.js";
import type { Conflict } from "../../merge/draft.js";
import type { Repository } from "../repository.js";
import { WorkingTree } from "../working/working-tree.js";
import { type MergeKind, type MergeState, mergeState } from "./merge-state.js";

export interface UnresolvedFile {
  readonly path: string;
  /** As the merge reported them; some may have been settled since. */
  readonly conflicts: readonly Conflict[];
}

export function unresolvedFiles(tree: WorkingTree, state: MergeState | undefined): UnresolvedFile[] {
  return (state?.unsettled ?? [])
    .filter(
      ({ path, marks, needsResolve }) =>
        needsResolve || (marks && tree.file(path) && hasConflictMarkers(tree.read(path), marks.size)),
    )
    .map(({ path, conflicts }) => ({ path, conflicts }));
}

/** The merge in progress. A stash has none once its conflicts are resolved, since it leads to no commit. */
export function currentMerge(repository: Repository): MergeState | undefined {
  const state = mergeState(repository.store);
  return state?.kind === "stash" && unresolvedFiles(new WorkingTree(repository), state).length === 0
    ? undefined
    : state;
}

export function kindOfMerge(repository: Repository): MergeKind | undefined {
  return repository.store.read(() => currentMerge(repository)?.kind);
}
