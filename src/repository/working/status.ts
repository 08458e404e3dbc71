import { hasCode } from "../../errors.js";
import { type FileTree, filesOf } from "../../store/graph/files.js";
import type { Store } from "../../store/store.js";
import { pairRenamed } from "../../store/write/renames.js";
import type { FileChange } from "../../store/write/write-version.js";
import { compareText } from "../../util/collections.js";
import { required } from "../../util/invariant.js";
import { isUnderAny } from "../../util/paths.js";
import { type MergeKind, rebaseState } from "../merging/merge-state.js";
import { currentMerge, type UnresolvedFile, unresolvedFiles } from "../merging/unresolved.js";
import { readHead } from "../names/head.js";
import { type Upstream, upstreamOf } from "../names/upstream.js";
import type { Repository } from "../repository.js";
import { Intents } from "./intents.js";
import { finishUpdatesIfFree } from "./updates.js";
import { untrackedFiles } from "./walk.js";
import { WorkingTree } from "./working-tree.js";

export type { FileChange };

export interface Status {
  /** Null when a version is checked out without a branch. */
  readonly branch: string | null;
  /** Null before the first commit. */
  readonly version: number | null;
  readonly hash: string | null;
  readonly upstream: Upstream | null;
  readonly changes: readonly FileChange[];
  readonly untracked: readonly string[];
  /** A merge, revert or cherry-pick that is waiting to be committed, or a rebase or stash that has stopped at conflicts. */
  readonly merge: { readonly kind: MergeKind; readonly other: string } | null;
  readonly unresolved: readonly UnresolvedFile[];
  /** Absent unless a rebase has stopped. `left` counts the versions after the one that it stopped at. */
  readonly rebase?: { readonly branch: string | null; readonly onto: string; readonly left: number };
  /** Untracked files that a commit would take for deleted ones, renamed. Absent if there are none. */
  readonly renamedByHand?: readonly { readonly path: string; readonly from: string }[];
  /** Tracked files that this file system cannot hold. Absent if there are none. */
  readonly leftOut?: readonly { readonly path: string; readonly reason: string }[];
}

/** How the tracked working files under `paths` differ from `files`. */
export function workingChanges(
  tree: WorkingTree,
  files: FileTree,
  intents: Intents,
  paths: readonly string[] = [],
): FileChange[] {
  const changes: FileChange[] = [];
  const renamedAway = new Set<string>();
  const isGone = (path: string): boolean => intents.removed.has(path) || !tree.file(path);
  for (const [path, from] of intents.added) {
    if (files.has(path) || !isUnderAny(path, paths) || !tree.file(path)) continue;
    if (from !== null && files.has(from) && isGone(from)) {
      renamedAway.add(from);
      changes.push({ path, change: "renamed", from });
    } else changes.push({ path, change: "added" });
  }
  for (const [path, file] of files) {
    if (!isUnderAny(path, paths) || renamedAway.has(path)) continue;
    const working = intents.removed.has(path) ? undefined : tree.file(path);
    if (!working) changes.push({ path, change: "deleted" });
    else if (!working.matches(file)) changes.push({ path, change: "modified" });
  }
  return changes.sort((a, b) => compareText(a.path, b.path));
}

/** Old paths by new path, as a commit would pair the deleted files with these new ones. */
export function likelyRenames(
  store: Store,
  tree: WorkingTree,
  files: FileTree,
  changes: readonly FileChange[],
  paths: readonly string[],
): Map<string, string> {
  const gone = changes.filter(({ path, change }) => change === "deleted" && !tree.file(path));
  if (gone.length === 0) return new Map();
  const deleted = gone.map(({ path }) => [path, required(files.get(path), "a deleted file")] as const);
  const added = paths.flatMap((path) => {
    const file = tree.file(path);
    return file ? [[path, file] as const] : [];
  });
  try {
    return pairRenamed(store, new Map(deleted), new Map(added));
  } catch (error) {
    // An untracked file that cannot be read is no reason to give no status.
    if (hasCode(error, "io")) return new Map();
    throw error;
  }
}

export function status(repository: Repository): Status {
  const { store } = repository;
  finishUpdatesIfFree(repository);
  return store.read(() => {
    const tree = new WorkingTree(repository);
    const head = readHead(store);
    const { branch, version } = head;
    const files = filesOf(store, version);
    const intents = new Intents(store);
    const changes = workingChanges(tree, files, intents);
    const untracked = untrackedFiles(
      tree,
      "",
      (path) => (files.has(path) && !intents.removed.has(path)) || intents.added.has(path),
    );
    const renamedByHand = [...likelyRenames(store, tree, files, changes, untracked)].map(([path, from]) => ({
      path,
      from,
    }));
    const [merge, rebase] = [currentMerge(repository), rebaseState(store)];
    const leftOut = [...tree.leftOut()].map(([path, reason]) => ({ path, reason }));
    tree.disk.cache.save();
    return {
      branch: branch ?? null,
      version: version?.number ?? null,
      hash: version?.hash ?? null,
      upstream: upstreamOf(store, head),
      changes,
      untracked,
      merge: merge ? { kind: merge.kind, other: merge.other } : null,
      unresolved: unresolvedFiles(tree, merge),
      ...(rebase && { rebase: { branch: rebase.branch ?? null, onto: rebase.onto, left: rebase.todo.length } }),
      ...(renamedByHand.length > 0 && { renamedByHand }),
      ...(leftOut.length > 0 && { leftOut }),
    };
  });
}
