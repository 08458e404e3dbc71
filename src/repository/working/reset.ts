// Moving the current branch to another version, and putting files back as a version has them.

import { graftNodes } from "../../diff/graft/graft.js";
import { XvcError } from "../../errors.js";
import { type FileState, filesOf } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import { renamesBetween } from "../../store/history/renames-between.js";
import { readContent } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { saveBytes } from "../../store/upkeep/saved.js";
import { bufferSource } from "../../util/byte-source.js";
import { isUnder, isUnderAny } from "../../util/paths.js";
import { MERGE, requireNoStoppedMerge } from "../merging/merge-state.js";
import { advanceHead, headVersion, readHead } from "../names/head.js";
import { fileIn, notInVersion, resolveRevision } from "../names/revisions.js";
import { warnIfPushedIsLeft } from "../names/upstream.js";
import { describeVersion, type VersionInfo } from "../reading/version-info.js";
import type { Repository } from "../repository.js";
import { RuleBook } from "../rules.js";
import { runOperation } from "../upkeep/operations.js";
import { planSwitch } from "./checkout.js";
import { treeDifference } from "./follow-head.js";
import { INTENTS, Intents } from "./intents.js";
import { planUpdates } from "./plan-updates.js";
import type { FileUpdate } from "./updates.js";
import { WorkingTree } from "./working-tree.js";

/**
 * "soft" and "mixed" leave the working files alone. After "soft" all that was tracked still is, and after "mixed" only
 * what the version has. "hard" makes the files those of the version, and keeps what it overwrites for `undo`.
 */
export type ResetMode = "soft" | "mixed" | "hard";

export function reset(repository: Repository, revision: string, mode: ResetMode): VersionInfo {
  const { store } = repository;
  return runOperation(repository, () => {
    const [head, left, version] = [readHead(store), headVersion(store), resolveRevision(store, revision)];
    const tree = new WorkingTree(repository);
    let updates: FileUpdate[] = [];
    if (mode === "hard") {
      updates = planSwitch(repository, tree, version, true);
      store.setState(MERGE, undefined);
    } else {
      requireNoStoppedMerge(store);
      if (mode === "soft") keepTracked(store, tree, left, version);
      else store.setState(INTENTS, undefined);
    }
    if (version.id !== left.id) advanceHead(store, head, version);
    warnIfPushedIsLeft(repository, left, [version]);
    return { result: describeVersion(store, version), updates, description: `reset --${mode} ${revision}` };
  });
}

/** Records what it takes for the files that are tracked at `left` to be tracked at `version`, renames included. */
function keepTracked(store: Store, tree: WorkingTree, left: Version, version: Version): void {
  const [before, after, intents] = [filesOf(store, left), filesOf(store, version), new Intents(store)];
  const renames = renamesBetween(store, version, left, after, before);
  const tracked = new Map([...[...before.keys()].map((path) => [path, null] as const), ...intents.added]);
  for (const path of intents.removed) tracked.delete(path);
  intents.forget([...intents.added.keys(), ...intents.removed]);
  for (const [path, from] of tracked) {
    const former = renames.get(from ?? path) ?? from;
    if (!after.has(path)) intents.added.set(path, former !== null && after.has(former) ? former : null);
  }
  for (const path of after.keys()) if (!tracked.has(path) && tree.file(path)) intents.removed.add(path);
  intents.save();
}

/** Makes files and folders what they were at a revision, and keeps what it overwrites for `undo`. Returns the paths that change. */
export function restoreFiles(repository: Repository, paths: readonly string[], revision = "HEAD"): string[] {
  const { store } = repository;
  return runOperation(repository, () => {
    const tree = new WorkingTree(repository);
    const [current, wanted] = [filesOf(store, tree.version), filesOf(store, resolveRevision(store, revision))];
    const named = paths.map((path) => tree.typedPath(path));
    const unknown = named.find((path) => ![...wanted.keys()].some((known) => isUnder(known, path)));
    if (unknown !== undefined) throw notInVersion(unknown, revision);
    const targets = new Map([...treeDifference(current, wanted, true)].filter(([path]) => isUnderAny(path, named)));
    const updates = planUpdates(repository, tree, targets, { force: true });
    const intents = new Intents(store);
    intents.forget(targets.keys());
    for (const [path, target] of targets) if (target && !current.has(path)) intents.added.set(path, null);
    intents.save();
    const changed = updates.filter(({ before, after }) => before?.hash !== after?.hash || before?.mode !== after?.mode);
    return {
      result: changed.map(({ path }) => path),
      updates,
      description: `restore ${paths.map((path) => path || ".").join(" ")}`,
    };
  });
}

/** Makes the nodes that an XPath selects what they were at a revision, and leaves the rest of the working file alone. */
export function restoreNodes(repository: Repository, typed: string, xpath: string, revision = "HEAD"): void {
  const { store } = repository;
  runOperation(repository, () => {
    const [tree, source] = [new WorkingTree(repository), resolveRevision(store, revision)];
    const [path, head] = [tree.typedPath(typed), headVersion(store)];
    const inHead = new Intents(store).added.get(path) ?? path;
    const former =
      renamesBetween(store, source, head, filesOf(store, source), filesOf(store, head)).get(inHead) ?? inHead;
    const [working, stored] = [tree.read(path), readContent(store, fileIn(store, source, former, revision))];
    const rules = RuleBook.strict(repository).at(head)(path);
    const content = graftNodes({ path, xpath, rules, working, stored, into: "working" });
    if (content.equals(working)) throw new XvcError("nothing-to-do", `${xpath} is as it was in ${revision}`);
    const target: FileState = { mode: tree.existingFile(path).mode, hash: saveBytes(store, bufferSource(content)) };
    const updates = planUpdates(repository, tree, new Map([[path, target]]), { force: true });
    return { result: undefined, updates, description: `restore ${path} --node ${xpath}` };
  });
}
