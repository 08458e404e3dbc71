import { statSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import { XvcError } from "../../errors.js";
import { isAncestor } from "../../store/graph/ancestry.js";
import { type FileState, filesOf } from "../../store/graph/files.js";
import { BRANCHES, findRef, listRefs, REMOTE_BRANCHES, setRef, shortName } from "../../store/graph/refs.js";
import { type Version, versionByHash } from "../../store/graph/versions.js";
import { lentPieces } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { undoEntries, undoRecordOf } from "../../store/upkeep/undo-log.js";
import { hashSource } from "../../util/byte-source.js";
import { lstatIfPresent, withFileSource, writeNamedFile } from "../../util/files.js";
import { required } from "../../util/invariant.js";
import { isUnder, unsafeReason } from "../../util/paths.js";
import { type Autostashed, withAutostash } from "../merging/autostash.js";
import { MERGE, REBASE, requireNoMerge } from "../merging/merge-state.js";
import { HEAD_RECORD, type Head, type HeadRecord, readHead, setHead } from "../names/head.js";
import { checkNewName, forkBranch } from "../names/names.js";
import { notInVersion, resolveFile, resolveRevision } from "../names/revisions.js";
import type { FileAtRevision } from "../reading/history.js";
import { describeVersion, type VersionInfo } from "../reading/version-info.js";
import { REPOSITORY_FOLDER, type Repository } from "../repository.js";
import { type Outcome, runOperation, type UndoRecord } from "../upkeep/operations.js";
import { checkSafePath } from "./disk.js";
import { treeDifference } from "./follow-head.js";
import { heldBytes } from "./held.js";
import { Intents } from "./intents.js";
import { planUpdates, wouldOverwrite } from "./plan-updates.js";
import type { FileUpdate } from "./updates.js";
import { WorkingTree } from "./working-tree.js";

export interface CheckoutOptions {
  /** Overwrite bytes that no version holds. `undo` brings them back. */
  readonly force?: boolean | undefined;
}

export interface SwitchOptions extends CheckoutOptions {
  /** Fork a branch of this name at the revision, and switch to that. */
  readonly newBranch?: string | undefined;
}

export interface SwitchResult {
  readonly branch: string | null;
  /** Null on a branch with no versions yet. */
  readonly version: VersionInfo | null;
}

/** What only the command line asks for. */
export interface SwitchRequest extends SwitchOptions {
  /** Refuse anything but a branch, or leave the branch even if one is named. */
  readonly target?: "branch" | "version" | undefined;
  readonly autostash?: boolean | undefined;
}

/** Where HEAD was before it was last switched, which the undo log knows. */
function previousPlace(store: Store): string {
  for (const entry of undoEntries(store).filter(({ description }) => description.startsWith("checkout "))) {
    const record = undoRecordOf<UndoRecord>(store, entry).records?.find(([name]) => name === HEAD_RECORD)?.[1] as
      | HeadRecord
      | undefined;
    if (record) return "hash" in record ? record.hash : record.branch;
  }
  throw new XvcError("unknown-revision", "no other branch has been checked out before");
}

/** The version and the branch that a checkout leads to. It makes the branch, if that is new here. */
function destinationOf(
  store: Store,
  head: Head,
  revision: string,
  { newBranch, target }: SwitchRequest,
): { version: Version; branch: string | undefined } {
  if (newBranch === undefined && target !== "version") adoptRemoteBranch(store, revision);
  const isBranch = findRef(store, BRANCHES + revision) !== undefined;
  const version = resolveRevision(store, isBranch ? BRANCHES + revision : revision);
  if (newBranch !== undefined) {
    forkBranch(store, newBranch, version);
    return { version, branch: newBranch };
  }
  if (target === "branch" && !isBranch)
    throw new XvcError("invalid-argument", `${revision} is not a branch`, {
      hint: `go to that version with \`xvc switch --detach ${revision}\``,
    });
  if (target === "version") return { version, branch: undefined };
  if (isBranch) return { version, branch: revision };
  return { version, branch: revision === "HEAD" ? head.branch : undefined };
}

/** Switches to a branch, or to any other revision without one. Edits to files that do not differ are carried along. */
export function checkout(
  repository: Repository,
  revision: string,
  { force, newBranch }: SwitchOptions = {},
): SwitchResult {
  return switchHead(repository, revision, { force, newBranch }).result;
}

/** With `force`, every working file becomes that of the version. Without it, only those that differ between the two. */
export function planSwitch(
  repository: Repository,
  tree: WorkingTree,
  version: Version,
  force: boolean | undefined,
  overwrites = false,
): FileUpdate[] {
  const { store } = repository;
  const targets = treeDifference(filesOf(store, tree.version), filesOf(store, version), force);
  const intents = new Intents(store);
  if (force) for (const path of intents.added.keys()) if (!targets.has(path)) targets.set(path, undefined);
  const hint =
    "commit them first, carry them along with --autostash, or use --force; `xvc undo` can then bring them back";
  const updates = planUpdates(repository, tree, targets, { force: force || overwrites, hint });
  intents.forget(targets.keys());
  intents.save();
  return updates;
}

/** `given` may be "-" for where HEAD was before. */
export function switchHead(repository: Repository, given: string, request: SwitchRequest): Autostashed<SwitchResult> {
  const [{ store }, { force, newBranch }] = [repository, request];
  const work = (overwrites: boolean): Outcome<SwitchResult> => {
    const [tree, head] = [new WorkingTree(repository), readHead(store)];
    const revision = given === "-" ? previousPlace(store) : given;
    if (!force) requireNoMerge(store);
    if (!head.version && (revision === "HEAD" || revision === head.branch)) {
      return switchUnborn(store, newBranch ?? required(head.branch, "the branch of a HEAD without a version"));
    }
    const { version, branch } = destinationOf(store, head, revision, request);
    const updates = planSwitch(repository, tree, version, force, overwrites);
    for (const record of [MERGE, REBASE]) store.setState(record, undefined);
    setHead(store, branch === undefined ? { hash: version.hash } : { branch });
    warnOfNamelessVersions(repository, head, version);
    const result = { branch: branch ?? null, version: describeVersion(store, version) };
    return { result, updates, description: `checkout ${force ? "--force " : ""}${newBranch ?? revision}` };
  };
  return runOperation(repository, () => withAutostash(repository, request.autostash, work));
}

function switchUnborn(store: Store, branch: string): { result: SwitchResult; description: string } {
  checkNewName(store, BRANCHES, branch);
  setHead(store, { branch });
  return { result: { branch, version: null }, description: `checkout ${branch}` };
}

/** As in git, the name of one remote's branch makes a local branch of it. */
function adoptRemoteBranch(store: Store, name: string): void {
  const found = listRefs(store, REMOTE_BRANCHES).filter((ref) => shortName(shortName(ref.name)) === name);
  if (found.length !== 1 || findRef(store, BRANCHES + name)) return;
  setRef(store, { name: BRANCHES + name, hash: found[0].hash, fresh: false });
}

function warnOfNamelessVersions({ store, warn }: Repository, { branch, version: left }: Head, target: Version): void {
  if (branch !== undefined || !left) return;
  const tips = [target, ...listRefs(store).map(({ hash }) => versionByHash(store, hash))];
  if (tips.some((tip) => isAncestor(store, left.id, tip.id))) return;
  warn(`no branch reaches the version you left; keep it with \`xvc branch NAME ${left.hash.slice(0, 10)}\``);
}

/** Writes files as they were at some revisions into the working tree. HEAD stays. Returns the paths written. */
export function checkoutFiles(
  repository: Repository,
  wanted: readonly FileAtRevision[],
  { force }: CheckoutOptions = {},
): string[] {
  const { store } = repository;
  return runOperation(repository, () => {
    const targets = new Map<string, FileState>();
    for (const { path, revision = "HEAD" } of wanted) {
      const files = [...filesOf(store, resolveRevision(store, revision)).values()].filter(({ key }) =>
        isUnder(key, path),
      );
      if (files.length === 0) throw notInVersion(path, revision);
      for (const file of files) targets.set(file.key, file);
    }
    const updates = planUpdates(repository, new WorkingTree(repository), targets, { force });
    const current = filesOf(store, readHead(store).version);
    const intents = new Intents(store);
    intents.forget(targets.keys());
    for (const path of targets.keys()) if (!current.has(path)) intents.added.set(path, null);
    intents.save();
    const names = wanted.map(({ path, revision = "HEAD" }) => `${path || "."}@${revision}`).join(" ");
    return { result: [...targets.keys()], updates, description: `checkout ${force ? "--force " : ""}${names}` };
  });
}

/** Writes one version of a file to `output`, a path of the file system. */
export function checkoutTo(
  repository: Repository,
  { path, revision = "HEAD" }: FileAtRevision,
  output: string,
  { force }: CheckoutOptions = {},
): void {
  const { store } = repository;
  const inTree = relative(repository.root, resolve(output)).split(sep).join("/");
  if (isUnder(inTree, REPOSITORY_FOLDER)) checkSafePath(inTree);
  const hint = "choose another name, or use --force";
  const stats = statSync(output, { throwIfNoEntry: false });
  if (stats?.isDirectory()) throw new XvcError("invalid-argument", `${output} is a folder`);
  // Overwriting a working file is an operation, so that `undo` can take it back.
  if (!unsafeReason(inTree) && !repository.bare && lstatIfPresent(output)?.isFile()) {
    runOperation(repository, () => {
      const tree = new WorkingTree(repository);
      const target = tree.typedPath(inTree);
      const state = { mode: tree.existingFile(target).mode, hash: resolveFile(store, path, revision).file.hash };
      const options = { force: force || stats?.size === 0, hint };
      const updates = planUpdates(repository, tree, new Map([[target, state]]), options);
      const description = `checkout ${force ? "--force " : ""}${path}@${revision} -o ${inTree}`;
      return { result: undefined, updates, description };
    });
    return;
  }
  store.read(() => {
    const { file } = resolveFile(store, path, revision);
    if (
      !force &&
      stats?.isFile() &&
      stats.size > 0 &&
      !heldBytes(store, readHead(store).version)(withFileSource(output, output, hashSource), path)
    ) {
      throw wouldOverwrite([output], "bytes that no version holds,", hint);
    }
    writeNamedFile(output, lentPieces(store, file));
  });
}
