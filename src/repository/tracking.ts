// `rm` and `mv`. They change working files now, and history at the next commit.
import { XvcError } from "../errors.js";
import { type FileState, type FileTree, filesOf } from "../store/files.js";
import { saveBytes } from "../store/saved.js";
import { isUnder } from "../util/paths.js";
import { readHead } from "./head.js";
import { runOperation } from "./operations.js";
import type { Repository } from "./repository.js";
import { Intents } from "./working/intents.js";
import { planUpdates } from "./working/updates.js";
import { untrackedFiles } from "./working/walk.js";
import { WorkingTree } from "./working/working-tree.js";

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
    const removed = [...new Set(paths.flatMap((path) => trackedUnder(files, intents, path)))];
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

/** Renames a tracked file or folder, or moves it into the folder `to`. Its history follows. Returns the new path. */
export function move(repository: Repository, from: string, to: string): string {
  const { store } = repository;
  return runOperation(repository, () => {
    const tree = new WorkingTree(repository);
    const files = filesOf(store, readHead(store).version);
    const intents = new Intents(store);
    const name = from.slice(from.lastIndexOf("/") + 1);
    const destination = to === "" ? name : tree.lstat(to)?.isDirectory() && tree.lstat(from) ? `${to}/${name}` : to;
    if (isUnder(destination, from)) throw new XvcError("invalid-argument", `cannot move ${from || "."} into itself`);
    const tracked = new Set(trackedUnder(files, intents, from));
    const strays = tree.lstat(from)?.isDirectory() ? untrackedFiles(tree, from, (path) => tracked.has(path)) : [];
    const targets = new Map<string, FileState | undefined>();
    const saved = new Set<string>();
    for (const path of [...tracked, ...strays]) {
      const target = destination + path.slice(from.length);
      const state = tree.stateOf(path, files.get(path));
      if (state && tree.lstat(target)) throw new XvcError("already-exists", `${target} already exists`);
      // A file that was moved by hand already only needs the rename recorded.
      if (!state && !tree.fileStats(target)) throw new XvcError("not-found", `${path}: no such file`);
      if (state && state.hash !== files.get(path)?.hash)
        saved.add(tree.open(path, (source) => saveBytes(store, source)));
      if (state) targets.set(path, undefined).set(target, state);
      if (!tracked.has(path)) continue;
      const origin = intents.added.has(path) ? (intents.added.get(path) ?? null) : path;
      intents.forget([path, target]);
      if (!files.has(target)) intents.added.set(target, origin);
    }
    intents.save();
    const updates = planUpdates(repository, tree, targets, { saved, hint: "move them out of the way first" });
    return { result: destination, updates, description: `mv ${from} ${destination}` };
  });
}
