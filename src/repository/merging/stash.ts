// Putting uncommitted changes aside, and merging them back in by structure.
import { XvcError } from "../../errors.js";
import { type FileState, filesOf } from "../../store/graph/files.js";
import { type Version, versionByHash } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { bytesWithHash, saveBytes } from "../../store/upkeep/saved.js";
import { isUnderAny } from "../../util/paths.js";
import { headVersion, readHead } from "../names/head.js";
import { requireKnown } from "../reading/stored-pairs.js";
import { storedText, subjectOf } from "../reading/version-info.js";
import type { Repository } from "../repository.js";
import { runOperation } from "../upkeep/operations.js";
import { Intents } from "../working/intents.js";
import { planUpdates } from "../working/plan-updates.js";
import { workingChanges } from "../working/status.js";
import { untrackedFiles } from "../working/walk.js";
import { WorkingTree } from "../working/working-tree.js";
import { type Snapshot, snapshotOf } from "./merge-files.js";
import { requireNoMerge } from "./merge-state.js";
import { type FileConflict, Replay } from "./replay.js";
import { type ChangedFile, type Stash, setStashes, stashesOf } from "./stash-record.js";

export interface StashOptions {
  readonly message?: string | undefined;
  /** Files or folders; by default all. */
  readonly paths?: readonly string[] | undefined;
  readonly includeUntracked?: boolean | undefined;
}

/** The uncommitted changes under some paths, with their bytes saved. A file that `rm --cached` left is not among them. */
export function savedChanges(
  store: Store,
  tree: WorkingTree,
  { paths = [], includeUntracked }: StashOptions = {},
): ChangedFile[] {
  const [files, intents] = [filesOf(store, tree.version), new Intents(store)];
  const saved = (path: string): FileState | undefined => {
    const file = tree.file(path);
    return file && { mode: file.mode, hash: file.open((source) => saveBytes(store, source)) };
  };
  const tracked = workingChanges(tree, files, intents)
    .filter(
      ({ path, from = path }) => !intents.removed.has(path) && (isUnderAny(path, paths) || isUnderAny(from, paths)),
    )
    .flatMap(({ path, from }): ChangedFile[] => [
      { path, state: saved(path), renamedFrom: from },
      ...(from === undefined || tree.file(from) ? [] : [{ path: from }]),
    ]);
  const untracked = includeUntracked
    ? untrackedFiles(tree, "", (path) => files.has(path) || intents.added.has(path))
    : [];
  return [
    ...tracked,
    ...untracked
      .filter((path) => isUnderAny(path, paths))
      .map((path) => ({ path, state: saved(path), isUntracked: true })),
  ];
}

export function hashesIn(files: readonly ChangedFile[]): Set<string> {
  return new Set(files.flatMap(({ state }) => state?.hash ?? []));
}

/** A version with some uncommitted changes made to it. */
function changedSnapshot(store: Store, version: Version, changes: readonly ChangedFile[]): Snapshot {
  const files = new Map(snapshotOf(store, version).files);
  const renames = new Map<string, string>();
  for (const { path, state, renamedFrom } of changes) {
    if (!state) files.delete(path);
    else files.set(path, { ...state, read: () => bytesWithHash(store, state.hash, path) });
    if (renamedFrom !== undefined) renames.set(renamedFrom, path);
  }
  return { version, files, renames };
}

/** Replays a stash onto HEAD, on top of the uncommitted changes `current`, and records what that leaves to do. */
export function replayStash(repository: Repository, stash: Stash, current: readonly ChangedFile[]): Replay {
  const { store } = repository;
  const base = versionByHash(store, stash.base);
  const replay = new Replay(repository, {
    base: snapshotOf(store, base),
    ours: changedSnapshot(store, headVersion(store), current),
    theirs: changedSnapshot(store, base, stash.files),
    other: base,
    labels: [readHead(store).branch ?? "HEAD", "stashed"],
  });
  if (replay.conflicts.length > 0) replay.asStopped({ kind: "stash", message: "" });
  else replay.asUncommitted();
  const intents = new Intents(store);
  for (const { path, isUntracked } of stash.files) if (isUntracked) intents.added.delete(path);
  intents.save();
  return replay;
}

export function newStash(
  base: Version,
  branch: string | undefined,
  files: readonly ChangedFile[],
  message = "",
): Stash {
  const about = message.trim() || `edits to "${subjectOf(storedText(base.message, base.messageEncoding))}"`;
  return { base: base.hash, message: `On ${branch ?? "no branch"}: ${about}`, date: new Date().toISOString(), files };
}

/** Puts uncommitted changes aside, and the files back as HEAD has them. */
export function pushStash(repository: Repository, options: StashOptions = {}): Stash {
  const { store } = repository;
  return runOperation(repository, () => {
    requireNoMerge(store);
    const [tree, base, intents] = [new WorkingTree(repository), headVersion(store), new Intents(store)];
    const [files, changes] = [filesOf(store, base), savedChanges(store, tree, options)];
    requireKnown(options.paths ?? [], [files.keys(), changes.map(({ path }) => path)]);
    if (changes.length === 0) throw new XvcError("nothing-to-do", "there are no changes to put aside");
    const targets = new Map(changes.map(({ path }) => [path, files.get(path)]));
    const updates = planUpdates(repository, tree, targets, {
      saved: hashesIn(changes),
      hint: "move them out of the way first",
    });
    intents.forget(targets.keys());
    intents.save();
    const stash = newStash(base, readHead(store).branch, changes, options.message);
    setStashes(store, [stash, ...stashesOf(store)]);
    return { result: stash, updates, description: "stash" };
  });
}

export function listStashes({ store }: Repository): Stash[] {
  return store.read(() => stashesOf(store));
}

function stashAt(store: Store, index: number): Stash {
  const stashes = stashesOf(store);
  if (stashes.length === 0) throw new XvcError("nothing-to-do", "nothing is stashed");
  if (index < stashes.length) return stashes[index];
  throw new XvcError("not-found", `there is no stash@{${index}}`, { hint: "`xvc stash list` lists them" });
}

export interface PoppedStash {
  readonly stash: Stash;
  readonly conflicts: readonly FileConflict[];
}

/** Merges a stash into the working files. It is then dropped, unless it is to be kept or has conflicts. */
export function popStash(repository: Repository, index = 0, { keep = false } = {}): PoppedStash {
  const { store } = repository;
  return runOperation(repository, () => {
    requireNoMerge(store);
    const [stash, tree] = [stashAt(store, index), new WorkingTree(repository)];
    const current = savedChanges(store, tree);
    const { targets, conflicts } = replayStash(repository, stash, current);
    const saved = hashesIn([...current, ...stash.files]);
    const updates = planUpdates(repository, tree, targets, {
      saved,
      hint: "track them with `xvc add`, or move them out of the way",
    });
    if (!keep && conflicts.length === 0) setStashes(store, stashesOf(store).toSpliced(index, 1));
    return { result: { stash, conflicts }, updates, description: `stash ${keep ? "apply" : "pop"}` };
  });
}

export function dropStash(repository: Repository, index = 0): Stash {
  const { store } = repository;
  return runOperation(repository, () => {
    const stash = stashAt(store, index);
    setStashes(store, stashesOf(store).toSpliced(index, 1));
    return { result: stash, description: "stash drop" };
  });
}
