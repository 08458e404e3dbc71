import { type FileState, type FileTree, filesOf, sameState } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import { parentFolders } from "../../util/paths.js";
import { requireNoMerge } from "../merging/merge-state.js";
import { readHead } from "../names/head.js";
import type { Repository } from "../repository.js";
import { planUpdates, wouldOverwrite } from "./plan-updates.js";
import type { FileUpdate } from "./updates.js";
import { type Targets, WorkingTree } from "./working-tree.js";

/** What each path that differs between two trees holds in the second; with `all`, every path of either. */
export function treeDifference(from: FileTree, to: FileTree, all = false): Map<string, FileState | undefined> {
  const targets = new Map<string, FileState | undefined>();
  for (const path of from.keys()) if (!to.has(path)) targets.set(path, undefined);
  for (const [path, file] of to) if (all || !sameState(from.get(path), file)) targets.set(path, file);
  return targets;
}

/**
 * Uncommitted work is never overwritten, even where some version happens to hold the same bytes. `overwrites` is
 * for a caller that has saved it.
 */
export function planOverCleanFiles(
  repository: Repository,
  tree: WorkingTree,
  files: ReadonlyMap<string, FileState>,
  targets: Targets,
  overwrites = false,
): FileUpdate[] {
  if (overwrites) return planUpdates(repository, tree, targets, { force: true });
  const hint =
    "commit them first, or put them aside with `xvc stash`; merge, pull and rebase can carry them with --autostash";
  const dirty = [...targets].filter(([path, target]) => {
    const current = tree.stateOf(path);
    return !sameState(current, files.get(path)) && !sameState(current, target);
  });
  if (dirty.length > 0)
    throw wouldOverwrite(
      dirty.map(([path]) => path),
      "uncommitted changes",
      hint,
    );
  return planUpdates(repository, tree, targets, {
    hint,
    saved: new Set([...targets.keys()].flatMap((path) => files.get(path)?.hash ?? [])),
  });
}

/** The updates that bring the working files along now that HEAD has moved on from `before`. */
export function followHead(repository: Repository, before: Version | undefined, overwrites = false): FileUpdate[] {
  const { store } = repository;
  const { version } = readHead(store);
  if (repository.bare || version?.id === before?.id) return [];
  requireNoMerge(store);
  const files = filesOf(store, before);
  const targets = treeDifference(files, filesOf(store, version));
  const tree = new WorkingTree(repository, { version: before });
  if (!before) {
    // Files that were here before any history are the user's working copies, and stay.
    for (const path of targets.keys())
      if (tree.isTaken(path) || parentFolders(path).some((folder) => tree.file(folder))) targets.delete(path);
  }
  return planOverCleanFiles(repository, tree, files, targets, overwrites);
}
