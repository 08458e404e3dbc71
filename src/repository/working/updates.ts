// Changes to working files are planned first, recorded in the store with the transaction that calls for them, and
// only then carried out. If the process dies in between, the next command finds the record and finishes the job.
import { readdirSync } from "node:fs";
import { XvcError } from "../../errors.js";
import { type FileState, sameState } from "../../store/files.js";
import { fileWithHash, piecesWithHash, saveBytes } from "../../store/saved.js";
import { plural } from "../../util/collections.js";
import { parentFolders } from "../../util/paths.js";
import type { Repository } from "../repository.js";
import { checkSafePath, WorkingTree } from "./working-tree.js";

/** The store holds the bytes of both states. No state means no file. */
export interface FileUpdate {
  readonly path: string;
  readonly before?: FileState | undefined;
  readonly after?: FileState | undefined;
}

/** What each path is to hold; undefined removes it. */
export type Targets = ReadonlyMap<string, FileState | undefined>;

export interface PlanOptions {
  /** Overwrite bytes that no version holds, after saving them for `undo`. */
  readonly force?: boolean | undefined;
  /** The way out to offer when refusing. */
  readonly hint?: string;
  /** Hashes of bytes that may be overwritten because they are saved already. */
  readonly saved?: ReadonlySet<string>;
}

export function wouldOverwrite(paths: readonly string[], what: string, hint: string): XvcError {
  const others = paths.length > 5 ? ` and ${plural(paths.length - 5, "more file")}` : "";
  return new XvcError("would-overwrite", `this would overwrite ${what} in ${paths.slice(0, 5).join(", ")}${others}`, {
    hint,
    data: { paths },
  });
}

/** Checks that the targets can be reached without losing anything, and changes no working file. */
export function planUpdates(
  repository: Repository,
  tree: WorkingTree,
  targets: Targets,
  options: PlanOptions = {},
): FileUpdate[] {
  const { store } = repository;
  const all = new Map(targets);
  for (const [path, target] of targets) {
    checkSafePath(path);
    if (!target) continue;
    for (const folder of parentFolders(path)) {
      if (targets.get(folder))
        throw new XvcError("unsafe-path", `refusing the path ${path}: ${folder} is a file or link`);
      if (tree.fileStats(folder)) all.set(folder, undefined);
    }
    if (tree.lstat(path)?.isDirectory()) for (const inner of filesIn(tree, path)) all.set(inner, undefined);
  }
  const updates: FileUpdate[] = [];
  const unsaved: string[] = [];
  for (const [path, target] of all) {
    const after = target && { mode: target.mode, hash: target.hash };
    let before = tree.stateOf(path, after);
    if (
      before &&
      before.hash !== after?.hash &&
      !options.saved?.has(before.hash) &&
      !fileWithHash(store, before.hash, path)
    ) {
      if (options.force) before = { ...before, hash: tree.open(path, (source) => saveBytes(store, source)) };
      else unsaved.push(path);
    }
    if (before || after) updates.push({ path, before, after });
  }
  if (unsaved.length === 0) return updates;
  const hint = options.hint ?? "commit them first, or use --force; `xvc undo` can then bring them back";
  throw wouldOverwrite(unsaved, "changes that no version holds,", hint);
}

function filesIn(tree: WorkingTree, folder: string): string[] {
  return readdirSync(tree.absolute(folder), { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    checkSafePath(path);
    return entry.isDirectory() ? filesIn(tree, path) : [path];
  });
}

function removeEmptyFolders(tree: WorkingTree, folder: string): void {
  if (!tree.lstat(folder)?.isDirectory()) return;
  for (const name of readdirSync(tree.absolute(folder))) removeEmptyFolders(tree, `${folder}/${name}`);
  tree.removeIfEmpty(folder);
}

export const PENDING_UPDATES = "updates";

/** Carries out the recorded updates, if there are any. The caller holds the write lock. */
export function finishUpdates(repository: Repository): void {
  const { store } = repository;
  const updates = store.state<FileUpdate[]>(PENDING_UPDATES);
  if (!updates) return;
  const tree = new WorkingTree(repository);
  const removalsFirst = [...updates.filter(({ after }) => !after), ...updates.filter(({ after }) => after)];
  for (const { path, before, after } of removalsFirst) {
    const current = tree.stateOf(path, after);
    if (after && sameState(current, after)) continue;
    if (current && current.hash !== before?.hash) repository.warn(`${path} was edited meanwhile, and is left as it is`);
    else if (!after) tree.remove(path);
    else {
      removeEmptyFolders(tree, path);
      tree.write(path, after.mode, piecesWithHash(store, after.hash, path));
    }
  }
  store.setState(PENDING_UPDATES, undefined);
}

/** For commands that only read working files: finishes what a killed command left, unless someone is at it. */
export function finishUpdatesIfFree(repository: Repository): void {
  const { store } = repository;
  if (store.read(() => store.state(PENDING_UPDATES)) === undefined) return;
  try {
    store.writeIfFree(() => finishUpdates(repository));
  } catch (error) {
    if (!(error instanceof XvcError)) throw error;
    repository.warn(`an earlier command has working files still to update: ${error.message}`);
  }
}
