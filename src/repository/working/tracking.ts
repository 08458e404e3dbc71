// `rm` and `mv`. They change working files now, and history at the next commit.

import { XvcError } from "../../errors.js";
import { type FileState, type FileTree, filesOf } from "../../store/graph/files.js";
import type { Store } from "../../store/store.js";
import { saveBytes } from "../../store/upkeep/saved.js";
import { isUnder } from "../../util/paths.js";
import { moveWithinMerge } from "../merging/merge-state.js";
import { readHead } from "../names/head.js";
import type { Repository } from "../repository.js";
import { runOperation } from "../upkeep/operations.js";
import { Intents } from "./intents.js";
import { planUpdates } from "./plan-updates.js";
import { untrackedFiles } from "./walk.js";
import { WorkingTree } from "./working-tree.js";

function trackedUnder(files: FileTree, intents: Intents, path: string): string[] {
  const tracked = new Set([...files.keys(), ...intents.added.keys()]);
  const found = [...tracked].filter((known) => isUnder(known, path) && !intents.removed.has(known));
  if (found.length === 0) throw new XvcError("not-found", `${path} is not tracked`, { data: { path } });
  return found;
}

export interface RemoveOptions {
  /** Stop tracking the files, but leave them where they are. */
  readonly keepFiles?: boolean | undefined;
  readonly force?: boolean | undefined;
}

/** Removes tracked files and folders. Returns the paths of the files. */
export function remove(
  repository: Repository,
  paths: readonly string[],
  { keepFiles, force }: RemoveOptions = {},
): string[] {
  const { store } = repository;
  return runOperation(repository, () => {
    const tree = new WorkingTree(repository);
    const files = filesOf(store, readHead(store).version);
    const intents = new Intents(store);
    const removed = [...new Set(paths.flatMap((path) => trackedUnder(files, intents, tree.typedPath(path))))];
    intents.forget(removed);
    if (keepFiles) for (const path of removed) if (files.has(path)) intents.removed.add(path);
    intents.save();
    const targets = new Map(keepFiles ? [] : removed.map((path) => [path, undefined]));
    return {
      result: removed,
      updates: planUpdates(repository, tree, targets, { force }),
      description: `rm ${paths.join(" ")}`,
    };
  });
}

/** What each path is to hold after some moves, and the hashes of the edited files that were saved on the way. */
function planMoves(
  store: Store,
  tree: WorkingTree,
  files: FileTree,
  moves: ReadonlyMap<string, string>,
): { targets: Map<string, FileState | undefined>; saved: Set<string> } {
  const targets = new Map<string, FileState | undefined>();
  const saved = new Set<string>();
  for (const [path, target] of moves) {
    const state = tree.stateOf(path);
    if (!state) {
      // A file that was moved by hand already only needs the rename recorded.
      if (tree.file(target)) continue;
      throw new XvcError("not-found", `${path}: no such file`);
    }
    if (tree.isTaken(target)) throw new XvcError("already-exists", `${target} already exists`);
    if (state.hash !== files.get(path)?.hash)
      saved.add(tree.existingFile(path).open((bytes) => saveBytes(store, bytes)));
    targets.set(path, undefined).set(target, state);
  }
  return { targets, saved };
}

/** A file that is renamed twice before a commit keeps its first origin. */
function noteRename(intents: Intents, files: FileTree, path: string, target: string): void {
  const earlier = intents.added.get(path);
  intents.forget([path, target]);
  if (!files.has(target)) intents.added.set(target, earlier === undefined ? path : earlier);
}

/** Renames a tracked file or folder, or moves it into the folder `to`. Its history follows. Returns the new path. */
export function move(repository: Repository, from: string, to: string): string {
  const { store } = repository;
  return runOperation(repository, () => {
    const tree = new WorkingTree(repository);
    const files = filesOf(store, tree.version);
    const intents = new Intents(store);
    const source = tree.typedPath(from);
    const destination = destinationOf(tree, source, to);
    if (isUnder(destination, source)) throw new XvcError("invalid-argument", `cannot move ${from || "."} into itself`);
    const tracked = new Set(trackedUnder(files, intents, source));
    const strays = tree.isFolder(source) ? untrackedFiles(tree, source, (path) => tracked.has(path)) : [];
    const moves = new Map([...tracked, ...strays].map((path) => [path, destination + path.slice(source.length)]));
    const { targets, saved } = planMoves(store, tree, files, moves);
    for (const [path, target] of moves) if (tracked.has(path)) noteRename(intents, files, path, target);
    intents.save();
    moveWithinMerge(store, moves);
    const updates = planUpdates(repository, tree, targets, { saved, hint: "move them out of the way first" });
    const refused = updates.find(({ path, leftOut }) => leftOut && targets.get(path));
    if (refused) throw new XvcError("invalid-argument", `cannot move anything to ${refused.path}: ${refused.leftOut}`);
    return { result: destination, updates, description: `mv ${source} ${destination}` };
  });
}

function destinationOf(tree: WorkingTree, source: string, to: string): string {
  const name = source.slice(source.lastIndexOf("/") + 1);
  if (to === "") return name;
  // Where case is ignored, `mv docs Docs` finds a folder Docs, and still means to rename it.
  const isOtherSpelling = to !== source && tree.typedPath(to) === source;
  if (!isOtherSpelling && tree.isFolder(to) && tree.isTaken(source)) return `${tree.typedPath(to)}/${name}`;
  const slash = to.lastIndexOf("/");
  return isOtherSpelling || slash < 0 ? to : tree.typedPath(to.slice(0, slash)) + to.slice(slash);
}
