import { hasConflictMarkers } from "../merge/markers.js";
import type { MergeState } from "./merge-state.js";
import type { WorkingTree } from "./working/working-tree.js";

export interface UnresolvedFile {
  readonly path: string;
  readonly reason: string;
}

/** A marked file is resolved once its markers are gone. Any other waits for `xvc resolve`. */
export function unresolvedFiles(tree: WorkingTree, { unsettled }: MergeState): UnresolvedFile[] {
  return unsettled
    .filter(
      ({ path, marked }) => !marked || (tree.fileStats(path) !== undefined && hasConflictMarkers(tree.read(path))),
    )
    .map(({ path, reason }) => ({ path, reason }));
}
