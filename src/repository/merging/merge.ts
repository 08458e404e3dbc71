// Merge, revert and cherry-pick: each brings the changes between two versions into the current one.

import { XvcError } from "../../errors.js";
import type { Conflict } from "../../merge/draft.js";
import type { Resolution } from "../../merge/values/two-values.js";
import { isAncestor } from "../../store/graph/ancestry.js";
import { type FileState, filesOf, sameState } from "../../store/graph/files.js";
import { firstParent, type Version } from "../../store/graph/versions.js";
import { storedSource } from "../../store/read/content.js";
import { saveBytes } from "../../store/upkeep/saved.js";
import { type FileChange, type NewFile, writeVersion } from "../../store/write/write-version.js";
import { bufferSource } from "../../util/byte-source.js";
import { signature } from "../identity.js";
import { advanceHead, type Head, headVersion, readHead } from "../names/head.js";
import { resolveRevision } from "../names/revisions.js";
import { describeVersion, storedText, subjectOf, type VersionInfo } from "../reading/version-info.js";
import type { Repository } from "../repository.js";
import { RuleBook } from "../rules.js";
import { type Outcome, runOperation } from "../upkeep/operations.js";
import { followHead, planOverCleanFiles } from "../working/follow-head.js";
import { Intents } from "../working/intents.js";
import { planUpdates } from "../working/plan-updates.js";
import { WorkingTree } from "../working/working-tree.js";
import {
  baseSnapshot,
  type Entry,
  type MergedEntry,
  type MergeSettings,
  type Snapshot,
  snapshotOf,
} from "./merge-files.js";
import {
  MERGE,
  type MergeKind,
  type MergeState,
  marksOf,
  mergeState,
  noMergeInProgress,
  requireNoMerge,
  type UnsettledFile,
} from "./merge-state.js";
import { mergeWithSchemas } from "./with-schemas.js";

export interface FileConflict extends Conflict {
  readonly file: string;
}

export interface FileResolution extends Resolution {
  readonly file: string;
}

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
  return runOperation(repository, () => mergeInOperation(repository, revision, options));
}

function mergeInOperation(repository: Repository, revision: string, options: MergeOptions): Outcome<MergeResult> {
  const { store } = repository;
  requireNoMerge(store);
  const head = readHead(store);
  const other = resolveRevision(store, revision);
  const description = `merge ${revision}`;
  const settled = (outcome: MergeResult["outcome"], version: Version): MergeResult => ({
    outcome,
    version: describeVersion(store, version),
    changes: [],
    conflicts: [],
  });
  if (head.version && isAncestor(store, other.id, head.version.id))
    return { description, result: settled("up-to-date", head.version) };
  if (!head.version || (options.fastForward !== "never" && isAncestor(store, head.version.id, other.id))) {
    advanceHead(store, head, other);
    return { description, updates: followHead(repository, head.version), result: settled("fast-forward", other) };
  }
  if (options.fastForward === "only")
    throw new XvcError("invalid-argument", `${revision} has diverged, so there is no fast-forward`);
  const settings = settingsFor(repository, head, other, revision);
  const base = baseSnapshot(settings, [head.version.id], [other.id]);
  const message = options.message ?? `Merge ${revision}${head.branch ? ` into ${head.branch}` : ""}`;
  return bringIn(
    repository,
    settings,
    { kind: "merge", other, message, base, theirs: snapshotOf(store, other) },
    description,
  );
}

/** Makes a new version that undoes what a version changed from its first parent. */
export function revert(repository: Repository, revision: string): MergeResult {
  return replay(repository, "revert", revision);
}

/** Makes a new version with what a version changed from its first parent, under its author's name. */
export function cherryPick(repository: Repository, revision: string): MergeResult {
  return replay(repository, "cherry-pick", revision);
}

function replay(repository: Repository, kind: MergeKind, revision: string): MergeResult {
  const { store } = repository;
  return runOperation(repository, () => {
    requireNoMerge(store);
    const other = resolveRevision(store, revision);
    const [before, after] = [snapshotOf(store, firstParent(store, other)), snapshotOf(store, other)];
    const original = storedText(other.message, other.messageEncoding).trim();
    const request =
      kind === "revert"
        ? {
            base: after,
            theirs: before,
            message: `Revert "${subjectOf(original)}"\n\nThis reverts version ${other.hash}.`,
          }
        : { base: before, theirs: after, message: original };
    const settings = settingsFor(
      repository,
      readHead(store),
      other,
      kind === "revert" ? `before ${revision}` : revision,
    );
    return bringIn(repository, settings, { kind, other, ...request }, `${kind} ${revision}`);
  });
}

function settingsFor(
  repository: Repository,
  { branch, version }: Head,
  other: Version,
  theirLabel: string,
): MergeSettings {
  return {
    store: repository.store,
    rules: RuleBook.strict(repository).at(version, other),
    warn: repository.warn,
    labels: [branch ?? "HEAD", "base", theirLabel],
  };
}

interface Request {
  readonly kind: MergeKind;
  readonly other: Version;
  readonly message: string;
  readonly base: Snapshot;
  readonly theirs: Snapshot;
}

function bringIn(
  repository: Repository,
  settings: MergeSettings,
  request: Request,
  description: string,
): Outcome<MergeResult> {
  const { store } = repository;
  const { kind, other, message } = request;
  const [head, current] = [readHead(store), headVersion(store)];
  const ours = snapshotOf(store, current);
  const merged = [...mergeWithSchemas(settings, request.base, ours, request.theirs)];
  const changed = merged.filter(
    ([path, { entry, conflicts }]) => conflicts.length > 0 || !sameState(entry, ours.files.get(path)),
  );
  const updates = planOverCleanFiles(
    repository,
    new WorkingTree(repository),
    ours.files,
    new Map(changed.map(([path, { entry }]) => [path, entry])),
  );
  const conflicts = changed.flatMap(([file, result]) => result.conflicts.map((conflict) => ({ file, ...conflict })));
  const resolutions = merged.flatMap(
    ([file, result]) => result.merged?.resolved?.map((own) => ({ file, ...own })) ?? [],
  );
  const resolved = resolutions.length > 0 && { resolved: resolutions };
  if (conflicts.length > 0) {
    awaitResolution(repository, request, changed, ours);
    return {
      description,
      updates,
      result: { outcome: "conflicts", version: describeVersion(store, current), changes: [], conflicts, ...resolved },
    };
  }
  if (changed.length === 0 && kind !== "merge") throw new XvcError("nothing-to-do", `the ${kind} would change nothing`);
  const committer = signature(repository);
  const newFile = ({ entry, renamedFrom }: MergedEntry): NewFile | undefined =>
    entry && {
      mode: entry.mode,
      renamedFrom,
      open: (use) => use(entry.stored ? storedSource(store, entry.stored) : bufferSource(entry.read())),
    };
  const { version, changes } = writeVersion(store, {
    parents: kind === "merge" ? [current, other] : [current],
    changes: new Map(changed.map(([path, result]) => [path, newFile(result)])),
    authorship: () => ({
      author: kind === "cherry-pick" ? other.author : committer,
      committer,
      message: Buffer.from(`${message}\n`),
      messageEncoding: null,
    }),
    trunk: head.onTrunk,
    rules: settings.rules,
    onMalformed: (path) => repository.warn(`${path} is malformed, and is stored raw`),
  });
  advanceHead(store, head, version);
  return {
    description,
    updates,
    result: { outcome: "committed", version: describeVersion(store, version), changes, conflicts, ...resolved },
  };
}

function awaitResolution(
  { store }: Repository,
  { kind, other, message }: Request,
  changed: readonly [string, MergedEntry][],
  ours: Snapshot,
): void {
  const kept = (entry: Entry | undefined): FileState | undefined =>
    entry && { mode: entry.mode, hash: entry.stored ? entry.hash : saveBytes(store, bufferSource(entry.read())) };
  const intents = new Intents(store);
  const unsettled: UnsettledFile[] = [];
  for (const [path, result] of changed) {
    const { entry, renamedFrom, conflicts, merged } = result;
    kept(entry);
    if (entry && !ours.files.has(path)) intents.added.set(path, renamedFrom ?? null);
    if (conflicts.length === 0) continue;
    const isOwnDoing = merged?.conflicts.length === conflicts.length;
    const marked = isOwnDoing && merged.blocks.length > 0;
    unsettled.push({
      path,
      ours: kept(result.ours),
      theirs: kept(result.theirs),
      conflicts,
      marks: marksOf(merged),
      needsResolve: !marked,
      again:
        entry && isOwnDoing && !result.base?.alternatives
          ? { base: kept(result.base), written: entry.hash, answers: [] }
          : undefined,
    });
  }
  intents.save();
  const state: MergeState = { kind, other: other.hash, message, paths: changed.map(([path]) => path), unsettled };
  store.setState(MERGE, state);
}

/** Gives up a merge, revert or cherry-pick. What it overwrites is kept for `undo`. */
export function abortMerge(repository: Repository): MergeKind {
  const { store } = repository;
  return runOperation(repository, () => {
    const state = mergeState(store);
    if (!state) throw noMergeInProgress();
    const files = filesOf(store, headVersion(store));
    const updates = planUpdates(
      repository,
      new WorkingTree(repository),
      new Map(state.paths.map((path) => [path, files.get(path)])),
      { force: true },
    );
    const intents = new Intents(store);
    intents.forget(state.paths);
    intents.save();
    store.setState(MERGE, undefined);
    return { result: state.kind, updates, description: `${state.kind} --abort` };
  });
}
