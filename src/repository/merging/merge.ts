// Merge, revert and cherry-pick: each brings the changes between two versions into the current one.

import { XvcError } from "../../errors.js";
import { isAncestor } from "../../store/graph/ancestry.js";
import { filesOf } from "../../store/graph/files.js";
import { firstParent, type Version } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import type { FileChange } from "../../store/write/write-version.js";
import { signature } from "../identity.js";
import { advanceHead, headVersion, readHead } from "../names/head.js";
import { resolveRevision } from "../names/revisions.js";
import { describeVersion, storedText, subjectOf, type VersionInfo } from "../reading/version-info.js";
import type { Repository } from "../repository.js";
import { RuleBook } from "../rules.js";
import { type Outcome, runOperation } from "../upkeep/operations.js";
import { followHead, planOverCleanFiles } from "../working/follow-head.js";
import { Intents } from "../working/intents.js";
import { planUpdates } from "../working/plan-updates.js";
import { WorkingTree } from "../working/working-tree.js";
import { type Autostashed, withAutostash } from "./autostash.js";
import { baseSnapshot, type Snapshot, snapshotOf } from "./merge-files.js";
import { inProgress, MERGE, type MergeKind, mergeState, noMergeInProgress, requireNoMerge } from "./merge-state.js";
import { type FileConflict, type FileResolution, Replay } from "./replay.js";

export interface MergeResult {
  /** After "conflicts", the working files hold the result so far, and `commit` finishes it. */
  readonly outcome: "up-to-date" | "fast-forward" | "committed" | "conflicts";
  /** Where HEAD now is. */
  readonly version: VersionInfo;
  readonly changes: readonly FileChange[];
  readonly conflicts: readonly FileConflict[];
  /** What `resolve` rules settled, if anything. */
  readonly resolved?: readonly FileResolution[];
}

export interface MergeOptions {
  readonly message?: string | undefined;
  readonly fastForward?: "never" | "only" | undefined;
}

export function merge(repository: Repository, revision: string, options: MergeOptions = {}): MergeResult {
  return mergeCarrying(repository, revision, options, false).result;
}

/** With `autostash`, uncommitted changes to the files of the merge are merged into its result. */
export function mergeCarrying(
  repository: Repository,
  revision: string,
  options: MergeOptions,
  autostash: boolean | undefined,
): Autostashed<MergeResult> {
  return runOperation(repository, () =>
    withAutostash(repository, autostash, (overwrites) => ({
      ...mergeInOperation(repository, revision, options, overwrites),
      description: `merge ${revision}`,
    })),
  );
}

type Merged = Omit<Outcome<MergeResult>, "description">;

function mergeInOperation(
  repository: Repository,
  revision: string,
  options: MergeOptions,
  overwrites: boolean,
): Merged {
  const { store, warn } = repository;
  requireNoMerge(store);
  const head = readHead(store);
  const other = resolveRevision(store, revision);
  const settled = (outcome: MergeResult["outcome"], version: Version): MergeResult => ({
    outcome,
    version: describeVersion(store, version),
    changes: [],
    conflicts: [],
  });
  if (head.version && isAncestor(store, other.id, head.version.id))
    return { result: settled("up-to-date", head.version) };
  if (!head.version || (options.fastForward !== "never" && isAncestor(store, head.version.id, other.id))) {
    advanceHead(store, head, other);
    return { updates: followHead(repository, head.version, overwrites), result: settled("fast-forward", other) };
  }
  if (options.fastForward === "only")
    throw new XvcError("invalid-argument", `${revision} has diverged, so there is no fast-forward`);
  const rules = RuleBook.strict(repository).at(head.version, other);
  const base = baseSnapshot({ store, rules, warn, labels: [] }, [head.version.id], [other.id]);
  const message = options.message ?? `Merge ${revision}${head.branch ? ` into ${head.branch}` : ""}`;
  return bringIn(repository, {
    kind: "merge",
    other,
    message,
    base,
    theirs: snapshotOf(store, other),
    label: revision,
    overwrites,
  });
}

/** Makes a new version that undoes what a version changed from its first parent. */
export function revert(repository: Repository, revision: string): MergeResult {
  return replayOne(repository, "revert", revision);
}

/** Makes a new version with what a version changed from its first parent, under its author's name. */
export function cherryPick(repository: Repository, revision: string): MergeResult {
  return replayOne(repository, "cherry-pick", revision);
}

function replayOne(repository: Repository, kind: MergeKind, revision: string): MergeResult {
  const { store } = repository;
  return runOperation(repository, () => {
    requireNoMerge(store);
    const other = resolveRevision(store, revision);
    const [before, after] = [snapshotOf(store, firstParent(store, other)), snapshotOf(store, other)];
    const original = storedText(other.message, other.messageEncoding).trim();
    const reverting = `Revert "${subjectOf(original)}"\n\nThis reverts version ${other.hash}.`;
    const request =
      kind === "revert"
        ? { base: after, theirs: before, message: reverting, label: `before ${revision}` }
        : { base: before, theirs: after, message: original, label: revision };
    return { ...bringIn(repository, { kind, other, ...request }), description: `${kind} ${revision}` };
  });
}

interface Request {
  readonly kind: MergeKind;
  readonly other: Version;
  readonly message: string;
  readonly base: Snapshot;
  readonly theirs: Snapshot;
  /** What the markers call theirs. */
  readonly label: string;
  readonly overwrites?: boolean;
}

function bringIn(repository: Repository, { kind, other, message, base, theirs, label, overwrites }: Request): Merged {
  const { store } = repository;
  const [head, current] = [readHead(store), headVersion(store)];
  const ours = snapshotOf(store, current);
  const replay = new Replay(repository, { base, ours, theirs, other, labels: [head.branch ?? "HEAD", label] });
  const updates = planOverCleanFiles(repository, new WorkingTree(repository), ours.files, replay.targets, overwrites);
  const { conflicts } = replay;
  const resolved = replay.resolved.length > 0 && { resolved: replay.resolved };
  if (conflicts.length > 0) {
    replay.asStopped({ kind, message });
    return {
      updates,
      result: { outcome: "conflicts", version: describeVersion(store, current), changes: [], conflicts, ...resolved },
    };
  }
  if (replay.changesNothing && kind !== "merge")
    throw new XvcError("nothing-to-do", `the ${kind} would change nothing`);
  const committer = signature(repository);
  const author = kind === "cherry-pick" ? other.author : committer;
  const authorship = { author, committer, message: Buffer.from(`${message}\n`), messageEncoding: null };
  const { version, changes } = replay.asVersion(
    kind === "merge" ? [current, other] : [current],
    authorship,
    head.onTrunk,
  );
  advanceHead(store, head, version);
  return {
    updates,
    result: { outcome: "committed", version: describeVersion(store, version), changes, conflicts, ...resolved },
  };
}

/** Forgets the merge in progress, if there is one. Returns the paths that it changed, which the caller must put back. */
export function dropMerge(store: Store): readonly string[] {
  const paths = mergeState(store)?.paths ?? [];
  const intents = new Intents(store);
  intents.forget(paths);
  intents.save();
  store.setState(MERGE, undefined);
  return paths;
}

/** Gives up a merge, revert or cherry-pick. What it overwrites is kept for `undo`. */
export function abortMerge(repository: Repository): MergeKind {
  const { store } = repository;
  return runOperation(repository, () => {
    const [state, tree] = [mergeState(store), new WorkingTree(repository)];
    if (!state) throw noMergeInProgress();
    if (state.kind === "rebase" || state.kind === "stash") throw inProgress(state.kind);
    const files = filesOf(store, headVersion(store));
    const targets = new Map(dropMerge(store).map((path) => [path, files.get(path)]));
    return {
      result: state.kind,
      updates: planUpdates(repository, tree, targets, { force: true }),
      description: `${state.kind} --abort`,
    };
  });
}
