import { hasConflictMarkers } from "../../merge/7-mark/markers.js";
import type { Conflict } from "../../merge/draft.js";
import type { WorkingTree } from "../working/working-tree.js";
import type { MergeState } from "./merge-state.js";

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
