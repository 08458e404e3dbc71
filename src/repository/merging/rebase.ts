// Replays the versions of the current branch on top of another. All of them are replayed in the store, and the working
// files change only once: at the end, or at the first conflict.

import { XvcError } from "../../errors.js";
import { reachable } from "../../store/graph/ancestry.js";
import { changedFiles, type FileState, filesOf } from "../../store/graph/files.js";
import { BRANCHES, findRef, setRef } from "../../store/graph/refs.js";
import { firstParent, type Version, versionByHash, versionById } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { saveBytes } from "../../store/upkeep/saved.js";
import { plural } from "../../util/collections.js";
import { signature } from "../identity.js";
import { headVersion, readHead, setHead } from "../names/head.js";
import { resolveRevision } from "../names/revisions.js";
import { upstreamOf, warnIfPushedIsLeft } from "../names/upstream.js";
import { describeVersion, storedText, type VersionInfo } from "../reading/version-info.js";
import type { Repository } from "../repository.js";
import { type Outcome, runOperation } from "../upkeep/operations.js";
import { commitInOperation } from "../working/commit.js";
import { planOverCleanFiles, treeDifference } from "../working/follow-head.js";
import { planUpdates } from "../working/plan-updates.js";
import { WorkingTree } from "../working/working-tree.js";
import { type Autostashed, withAutostash } from "./autostash.js";
import { dropMerge } from "./merge.js";
import { snapshotOf } from "./merge-files.js";
import { mergeState, REBASE, type RebaseState, rebaseState, requireNoMerge } from "./merge-state.js";
import { type FileConflict, type FileResolution, Replay } from "./replay.js";

export interface RebaseResult {
  readonly outcome: "up-to-date" | "rebased" | "conflicts";
  /** Where HEAD now is. */
  readonly version: VersionInfo;
  /** After "conflicts", the version that has them. */
  readonly stoppedAt?: VersionInfo | undefined;
  readonly conflicts: readonly FileConflict[];
  readonly resolved: readonly FileResolution[];
  /** The versions that were left out because the new base has their changes already. */
  readonly dropped: readonly VersionInfo[];
}

/** How far the replaying got. */
interface Progress {
  readonly tip: Version;
  readonly stop?: { readonly replay: Replay; readonly version: Version; readonly rest: readonly string[] };
  readonly resolved: readonly FileResolution[];
  readonly dropped: readonly VersionInfo[];
}

function replayAll(repository: Repository, start: Version, { todo, onto }: RebaseState): Progress {
  const { store } = repository;
  const committer = signature(repository);
  const [resolved, dropped]: [FileResolution[], VersionInfo[]] = [[], []];
  let [tip, isOwnTip] = [start, false];
  for (const [at, hash] of todo.entries()) {
    const version = versionByHash(store, hash);
    if (version.parents[0] === tip.id) {
      tip = version;
      continue;
    }
    const [base, ours, theirs] = [firstParent(store, version), tip, version].map((own) => snapshotOf(store, own));
    const replay = new Replay(repository, { base, ours, theirs, other: version, labels: [onto, hash.slice(0, 10)] });
    resolved.push(...replay.resolved);
    if (replay.conflicts.length > 0)
      return { tip, resolved, dropped, stop: { replay, version, rest: todo.slice(at + 1) } };
    if (replay.changesNothing && changedFiles(store, version).length > 0) dropped.push(describeVersion(store, version));
    else {
      const { author, message, messageEncoding } = version;
      // The first new version forks, and leaves the trunk to the branch that it goes on top of.
      tip = replay.asVersion([tip], { author, committer, message, messageEncoding }, isOwnTip).version;
      isOwnTip = true;
    }
  }
  return { tip, resolved, dropped };
}

/** Ends a rebase with its branch, if it has one, checked out at a version. */
function endAt(store: Store, { branch, original }: RebaseState, { hash }: Version): void {
  store.setState(REBASE, undefined);
  setHead(store, branch === undefined ? { hash } : { branch });
  if (branch === undefined) return;
  const found = findRef(store, BRANCHES + branch)?.hash;
  if (found !== undefined && found !== original) {
    if (hash === original) return;
    throw new XvcError("would-overwrite", `${branch} was moved while it was being rebased`, {
      hint: "keep the work so far with `xvc branch NAME`, and then `xvc rebase --abort`",
    });
  }
  if (found !== hash) setRef(store, { name: BRANCHES + branch, hash, fresh: false });
}

interface Going {
  /** The version to go on from. */
  readonly start: Version;
  /** The working files, which are a copy of their `version` but for the paths of `discarded`. */
  readonly tree: WorkingTree;
  readonly discarded?: readonly string[];
  readonly overwrites?: boolean;
}

function goOn(
  repository: Repository,
  state: RebaseState,
  { start, tree, discarded = [], overwrites }: Going,
): Omit<Outcome<RebaseResult>, "description"> {
  const { store } = repository;
  const { tip, stop, resolved, dropped } = replayAll(repository, start, state);
  const [before, after] = [filesOf(store, tree.version), filesOf(store, tip)];
  const targets = new Map<string, FileState | undefined>([
    ...treeDifference(before, after),
    ...(stop?.replay.targets ?? []),
  ]);
  for (const path of discarded) if (!targets.has(path)) targets.set(path, after.get(path));
  // The files of a version that is skipped count as clean, whatever they hold.
  const clean = new Map<string, FileState>(before);
  for (const path of discarded) {
    const file = tree.file(path);
    if (file) clean.set(path, { mode: file.mode, hash: file.open((source) => saveBytes(store, source)) });
    else clean.delete(path);
  }
  const updates = planOverCleanFiles(repository, tree, clean, targets, overwrites);
  if (stop) {
    setHead(store, { hash: tip.hash });
    store.setState(REBASE, { ...state, todo: stop.rest });
    stop.replay.asStopped({
      kind: "rebase",
      message: storedText(stop.version.message, stop.version.messageEncoding).trim(),
    });
  } else endAt(store, state, tip);
  const outcome = stop ? "conflicts" : tip.hash === state.original ? "up-to-date" : "rebased";
  const [version, stoppedAt] = [describeVersion(store, tip), stop && describeVersion(store, stop.version)];
  return {
    updates,
    result: { outcome, version, stoppedAt, conflicts: stop?.replay.conflicts ?? [], resolved, dropped },
  };
}

/** `onto` is by default the remote's branch. As in git, merges are left out, and the history becomes one line. */
export function rebase(repository: Repository, onto?: string, { autostash = false } = {}): Autostashed<RebaseResult> {
  const { store, warn } = repository;
  const work = (overwrites: boolean): Outcome<RebaseResult> => {
    requireNoMerge(store);
    const [head, original] = [readHead(store), headVersion(store)];
    const name = onto ?? upstreamOf(store, head)?.name;
    if (name === undefined)
      throw new XvcError("invalid-argument", "say what to rebase onto", { hint: "such as `xvc rebase main`" });
    const start = resolveRevision(store, name);
    const own = [...reachable(store, [original.id], [start.id])].reverse().map((id) => versionById(store, id));
    const todo = own.filter(({ parents }) => parents.length < 2).map(({ hash }) => hash);
    if (todo.length < own.length)
      warn(`this leaves out ${plural(own.length - todo.length, "merge")}, and any changes that were made in merging`);
    const state = { branch: head.branch, original: original.hash, onto: name, todo };
    const outcome = goOn(repository, state, { start, tree: new WorkingTree(repository), overwrites });
    warnIfPushedIsLeft(repository, original, [headVersion(store), start]);
    return { ...outcome, description: `rebase ${name}` };
  };
  return runOperation(repository, () => withAutostash(repository, autostash, work));
}

function rebaseInProgress(store: Store): RebaseState {
  const state = rebaseState(store);
  if (state) return state;
  throw new XvcError("invalid-argument", "no rebase is in progress");
}

/** Stores the version whose conflicts are resolved, unless nothing is left of it, and replays the rest. */
export function continueRebase(repository: Repository): RebaseResult {
  const { store } = repository;
  return runOperation(repository, () => {
    const state = rebaseInProgress(store);
    try {
      if (mergeState(store)) store.write(() => commitInOperation(repository, {}));
    } catch (error) {
      if (!(error instanceof XvcError) || error.code !== "nothing-to-do") throw error;
      dropMerge(store);
    }
    const going = { start: headVersion(store), tree: new WorkingTree(repository) };
    return { ...goOn(repository, state, going), description: "rebase --continue" };
  });
}

/** Leaves out the version that has conflicts, and replays the rest. What this overwrites is kept for `undo`. */
export function skipInRebase(repository: Repository): RebaseResult {
  const { store } = repository;
  return runOperation(repository, () => {
    const [state, tree] = [rebaseInProgress(store), new WorkingTree(repository)];
    const going = { start: headVersion(store), tree, discarded: dropMerge(store) };
    return { ...goOn(repository, state, going), description: "rebase --skip" };
  });
}

/** Goes back to where the rebase began. What this overwrites is kept for `undo`. */
export function abortRebase(repository: Repository): void {
  const { store } = repository;
  runOperation(repository, () => {
    const [state, tree] = [rebaseInProgress(store), new WorkingTree(repository)];
    const discarded = dropMerge(store);
    endAt(store, state, versionByHash(store, state.original));
    const files = filesOf(store, headVersion(store));
    const targets = treeDifference(filesOf(store, tree.version), files);
    for (const path of discarded) targets.set(path, files.get(path));
    return {
      result: undefined,
      updates: planUpdates(repository, tree, targets, { force: true }),
      description: "rebase --abort",
    };
  });
}
