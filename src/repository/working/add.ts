// Which files are tracked. There is no staging area, so this never records what a file holds.
import { XvcError } from "../../errors.js";
import { hasConflictMarkers } from "../../merge/7-mark/markers.js";
import { filesOf } from "../../store/graph/files.js";
import { compareText } from "../../util/collections.js";
import { isUnder, isUnderAny } from "../../util/paths.js";
import { MERGE, type MergeState, mergeState } from "../merging/merge-state.js";
import { readHead } from "../names/head.js";
import { requireKnown } from "../reading/stored-pairs.js";
import type { Repository } from "../repository.js";
import { runOperation } from "../upkeep/operations.js";
import { checkSafePath } from "./disk.js";
import { Intents } from "./intents.js";
import { likelyRenames, workingChanges } from "./status.js";
import { untrackedFiles } from "./walk.js";
import { WorkingTree } from "./working-tree.js";

/** As in git, adding a file during a merge says that it is resolved, and makes it part of the merge. */
function addToMerge(
  { store, warn }: Repository,
  tree: WorkingTree,
  merge: MergeState,
  paths: readonly string[],
  changed: readonly string[],
): void {
  const unsettled = merge.unsettled.map((file) =>
    isUnderAny(file.path, paths) ? { ...file, needsResolve: false } : file,
  );
  for (const { path, marks } of merge.unsettled) {
    if (isUnderAny(path, paths) && marks && tree.file(path) && hasConflictMarkers(tree.read(path), marks.size))
      warn(`${path} still has conflict markers, and cannot be committed with them`);
  }
  store.setState(MERGE, { ...merge, unsettled, paths: [...new Set([...merge.paths, ...changed])] });
}

/** Tracks files, and all that is not ignored in folders. Returns the paths that were not tracked before. */
export function addFiles(repository: Repository, typed: readonly string[], { trackedOnly = false } = {}): string[] {
  const { store } = repository;
  return runOperation(repository, () => {
    const tree = new WorkingTree(repository);
    const [files, intents, paths] = [
      filesOf(store, tree.version),
      new Intents(store),
      typed.map((path) => tree.typedPath(path)),
    ];
    const isTracked = (path: string): boolean =>
      intents.added.has(path) || (files.has(path) && !intents.removed.has(path));
    const found = paths.flatMap((path) => {
      if (path !== "") checkSafePath(path);
      if (path === "" || tree.isFolder(path)) return untrackedFiles(tree, path, isTracked);
      if (tree.file(path)) return isTracked(path) ? [] : [path];
      if ([...files.keys(), ...intents.added.keys()].some((known) => isUnder(known, path))) return [];
      throw new XvcError("not-found", `${path}: no such file or folder`, { data: { path } });
    });
    const added = trackedOnly ? [] : [...new Set(found)];
    const unreadable = added.find((path) => !tree.file(path));
    if (unreadable !== undefined)
      throw new XvcError("invalid-argument", `${unreadable} has vanished, or its name is not UTF-8`);
    const renames = likelyRenames(
      store,
      tree,
      files,
      workingChanges(tree, files, intents),
      added.filter((path) => !files.has(path)),
    );
    intents.forget(added);
    for (const path of added) if (!files.has(path)) intents.added.set(path, renames.get(path) ?? null);
    intents.save();
    const merge = mergeState(store);
    if (merge) {
      const changed = workingChanges(tree, files, intents, paths).flatMap(({ path, from }) => [
        path,
        ...(from === undefined ? [] : [from]),
      ]);
      addToMerge(repository, tree, merge, paths, changed);
    }
    return { result: added, description: `add ${paths.map((path) => path || ".").join(" ")}` };
  });
}

/** Takes back `add` and `rm --cached` for some paths. The working files stay as they are. */
export function unaddFiles(repository: Repository, paths: readonly string[]): void {
  const { store } = repository;
  runOperation(repository, () => {
    const intents = new Intents(store);
    requireKnown(paths, [filesOf(store, new WorkingTree(repository).version).keys(), intents.added.keys()]);
    intents.forget([...intents.added.keys(), ...intents.removed].filter((path) => isUnderAny(path, paths)));
    intents.save();
    return { result: undefined, description: `reset ${paths.map((path) => path || ".").join(" ")}` };
  });
}

export function trackedFiles(repository: Repository): string[] {
  const { store } = repository;
  return store.read(() => {
    const intents = new Intents(store);
    const kept = [...filesOf(store, readHead(store).version).keys()].filter((path) => !intents.removed.has(path));
    return [...new Set([...kept, ...intents.added.keys()])].sort(compareText);
  });
}
