import { statSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import { XvcError } from "../../errors.js";
import { isAncestor } from "../../store/graph/ancestry.js";
import { type FileState, filesOf } from "../../store/graph/files.js";
import { BRANCHES, findRef, listRefs, REMOTE_BRANCHES, setRef, shortName } from "../../store/graph/refs.js";
import { type Version, versionByHash } from "../../store/graph/versions.js";
import { contentPieces } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { hashSource } from "../../util/byte-source.js";
import { lstatIfPresent, withFileSource, writeNamedFile } from "../../util/files.js";
import { required } from "../../util/invariant.js";
import { isUnder, unsafeReason } from "../../util/paths.js";
import { MERGE, requireNoMerge } from "../merging/merge-state.js";
import { type Head, readHead, setHead } from "../names/head.js";
import { checkNewName, forkBranch } from "../names/names.js";
import { notInVersion, resolveFile, resolveRevision } from "../names/revisions.js";
import type { FileAtRevision } from "../reading/history.js";
import { describeVersion, type VersionInfo } from "../reading/version-info.js";
import { REPOSITORY_FOLDER, type Repository } from "../repository.js";
import { runOperation } from "../upkeep/operations.js";
import { checkSafePath } from "./disk.js";
import { treeDifference } from "./follow-head.js";
import { heldBytes } from "./held.js";
import { Intents } from "./intents.js";
import { planUpdates, wouldOverwrite } from "./plan-updates.js";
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

/** The version and the branch that a checkout leads to. It makes the branch, if that is new here. */
function destinationOf(
  store: Store,
  head: Head,
  revision: string,
  newBranch: string | undefined,
): { version: Version; branch: string | undefined } {
  if (newBranch === undefined) adoptRemoteBranch(store, revision);
  const isBranch = findRef(store, BRANCHES + revision) !== undefined;
  const version = resolveRevision(store, isBranch ? BRANCHES + revision : revision);
  if (newBranch !== undefined) {
    forkBranch(store, newBranch, version);
    return { version, branch: newBranch };
  }
  if (isBranch) return { version, branch: revision };
  return { version, branch: revision === "HEAD" ? head.branch : undefined };
}

/** Switches to a branch, or to any other revision without one. Edits to files that do not differ are carried along. */
export function checkout(
  repository: Repository,
  revision: string,
  { force, newBranch }: SwitchOptions = {},
): SwitchResult {
  const { store } = repository;
  return runOperation<SwitchResult>(repository, () => {
    const tree = new WorkingTree(repository);
    const head = readHead(store);
    if (!force) requireNoMerge(store);
    if (!head.version && (revision === "HEAD" || revision === head.branch)) {
      return switchUnborn(store, newBranch ?? required(head.branch, "the branch of a HEAD without a version"));
    }
    const { version, branch } = destinationOf(store, head, revision, newBranch);
    const targets = treeDifference(filesOf(store, head.version), filesOf(store, version), force);
    const intents = new Intents(store);
    if (force) for (const path of intents.added.keys()) if (!targets.has(path)) targets.set(path, undefined);
    const updates = planUpdates(repository, tree, targets, { force });
    intents.forget(targets.keys());
    intents.save();
    store.setState(MERGE, undefined);
    setHead(store, branch === undefined ? { hash: version.hash } : { branch });
    warnOfNamelessVersions(repository, head, version);
    const result = { branch: branch ?? null, version: describeVersion(store, version) };
    return { result, updates, description: `checkout ${force ? "--force " : ""}${newBranch ?? revision}` };
  });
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
    writeNamedFile(output, contentPieces(store, file));
  });
}
