// Works out how to bring working files to some states without losing anything. It changes no working file.
import { readdirSync } from "node:fs";
import { XvcError } from "../../errors.js";
import type { FileState } from "../../store/graph/files.js";
import { saveBytes } from "../../store/upkeep/saved.js";
import { plural } from "../../util/collections.js";
import { parentFolders } from "../../util/paths.js";
import type { Repository } from "../repository.js";
import { checkSafePath } from "./disk.js";
import { heldBytes } from "./held.js";
import type { FileUpdate } from "./updates.js";
import type { Targets, WorkingTree } from "./working-tree.js";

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

export function planUpdates(
  repository: Repository,
  tree: WorkingTree,
  targets: Targets,
  options: PlanOptions = {},
): FileUpdate[] {
  const { store } = repository;
  for (const path of targets.keys()) checkSafePath(path);
  const returning = filesThatGetRoom(tree, targets);
  const wanted = new Map([...returning, ...targets]);
  const unplaceable = tree.unplaceable(wanted);
  const isHeld = heldBytes(store, tree.version);
  const updates: FileUpdate[] = [];
  const unsaved: string[] = [];
  for (const [path, target] of withFilesInTheWay(tree, wanted, unplaceable)) {
    const after = target && { mode: target.mode, hash: target.hash };
    const [found, leftOut] = [tree.file(path), unplaceable.get(path)];
    // What is on the disk at a path that is left out belongs to another path, and is not touched.
    const file = leftOut && !found?.leftOut ? undefined : found;
    let before = file && { mode: file.mode, hash: file.hash() };
    if (
      file &&
      before &&
      before.hash !== after?.hash &&
      !options.saved?.has(before.hash) &&
      !isHeld(before.hash, path)
    ) {
      if (options.force) before = { ...before, hash: file.open((source) => saveBytes(store, source)) };
      else unsaved.push(path);
    }
    const wasLeftOut = file?.leftOut;
    const givesWay = returning.some(([other]) => tree.disk.folding.keyOf(other) === tree.disk.folding.keyOf(path));
    const absence = after ? leftOut : (wasLeftOut ?? (givesWay ? "another file has its place" : undefined));
    if (before || after) updates.push({ path, before, after, leftOut: absence, wasLeftOut });
  }
  if (unsaved.length === 0) return updates;
  const hint = options.hint ?? "commit them first, or use --force; `xvc undo` can then bring them back";
  throw wouldOverwrite(unsaved, "changes that no version holds,", hint);
}

/** Left-out files whose place is freed, as that of `a.xml` is when `A.xml` goes. */
function filesThatGetRoom(tree: WorkingTree, targets: Targets): [string, FileState | undefined][] {
  const leftOut = [...tree.leftOut().keys()];
  if (leftOut.length === 0) return [];
  const { folding } = tree.disk;
  const freed = new Set([...targets].flatMap(([path, target]) => (target ? [] : [folding.keyOf(path)])));
  return leftOut.filter((path) => freed.has(folding.keyOf(path))).map((path) => [path, tree.stateOf(path)]);
}

/** Adds the removal of files where a folder is to be, and of the files in a folder where a file is to be. */
function withFilesInTheWay(tree: WorkingTree, targets: Targets, unplaceable: ReadonlyMap<string, string>): Targets {
  const all = new Map(targets);
  for (const [path, target] of targets) {
    if (!target || unplaceable.has(path)) continue;
    for (const folder of parentFolders(path)) {
      if (targets.get(folder))
        throw new XvcError("unsafe-path", `refusing the path ${path}: ${folder} is a file or link`);
      if (tree.file(folder)) all.set(folder, undefined);
    }
    if (tree.isFolder(path)) for (const inner of filesIn(tree, path)) all.set(inner, undefined);
  }
  return all;
}

function filesIn(tree: WorkingTree, folder: string): string[] {
  return readdirSync(tree.disk.absolute(folder), { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    checkSafePath(path);
    return entry.isDirectory() ? filesIn(tree, path) : [path];
  });
}
