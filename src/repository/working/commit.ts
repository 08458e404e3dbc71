import { XvcError } from "../../errors.js";
import { fileAt, filesOf, filesUnder, type StoredFile } from "../../store/graph/files.js";
import { ORIGIN } from "../../store/graph/lineages.js";
import { type Authorship, versionByHash } from "../../store/graph/versions.js";
import { type FileChange, type NewFile, writeVersion } from "../../store/write/write-version.js";
import { isUnder, isUnderAny } from "../../util/paths.js";
import { type SignatureOptions, signature } from "../identity.js";
import { MERGE, type MergeState, mergeState } from "../merging/merge-state.js";
import { unresolvedFiles } from "../merging/unresolved.js";
import { advanceHead, type Head, readHead } from "../names/head.js";
import { describeVersion, subjectOf, type VersionInfo } from "../reading/version-info.js";
import type { Repository } from "../repository.js";
import { RuleBook } from "../rules.js";
import { runOperation } from "../upkeep/operations.js";
import { summarize } from "./change-summary.js";
import { checkSafePath } from "./disk.js";
import { Intents } from "./intents.js";
import { warnOfInvalidFiles } from "./schema-warnings.js";
import { untrackedFiles } from "./walk.js";
import { WorkingTree } from "./working-tree.js";

export interface CommitOptions extends SignatureOptions {
  /** Files and folders to commit, which become tracked. With none, every tracked change is, or just the merge. */
  readonly paths?: readonly string[] | undefined;
  /** By default, a summary of the change. */
  readonly message?: string | undefined;
  /** Make the version an epoch point, so that a later fork there changes no branch identifier. */
  readonly epoch?: boolean | undefined;
  /** Store malformed XML as it is instead of refusing it. */
  readonly raw?: boolean | undefined;
}

export interface CommitResult {
  readonly version: VersionInfo;
  readonly branch: string | null;
  readonly changes: readonly FileChange[];
}

/** Stores a version, or throws `nothing-to-do`. If a merge is in progress, this finishes it. */
export function commit(repository: Repository, options: CommitOptions = {}): CommitResult {
  const { store } = repository;
  const committer = signature(repository, { date: options.date });
  return runOperation(repository, () => {
    const tree = new WorkingTree(repository);
    const head = readHead(store);
    const merge = mergeState(store);
    if (merge) requireResolved(tree, merge);
    const intents = new Intents(store);
    const paths = (options.paths ?? []).map((path) => tree.typedPath(path));
    const candidates: Candidates =
      merge && paths.length === 0 ? new Map() : candidatePaths(repository, tree, head, intents, paths);
    for (const path of merge?.paths ?? []) candidates.set(path, fileAt(store, head.version ?? ORIGIN, path));
    const { changes, recordHashes } = collectChanges(tree, candidates, intents, paths);
    const other = merge && versionByHash(store, merge.other);
    const authorship = (changed: readonly FileChange[]): Authorship => {
      if (changed.length === 0 && merge?.kind !== "merge") throw nothingToCommit(head, merge);
      const message = options.message?.trim() || merge?.message || summarize(changed);
      const author = options.author
        ? signature(repository, options)
        : merge?.kind === "cherry-pick" && other
          ? other.author
          : committer;
      return { author, committer, message: Buffer.from(`${message}\n`), messageEncoding: null };
    };
    const rules = RuleBook.lenient(repository).after(head.version, changes);
    const written = writeVersion(store, {
      parents: [head.version, merge?.kind === "merge" ? other : undefined].filter((parent) => parent !== undefined),
      changes,
      authorship,
      trunk: head.onTrunk,
      epoch: options.epoch,
      rules,
      warn: repository.warn,
      onMalformed: options.raw ? (): void => undefined : undefined,
    });
    warnOfInvalidFiles(repository, written.version, written.changes, rules);
    advanceHead(store, head, written.version);
    intents.forget(candidates.keys());
    intents.save();
    store.setState(MERGE, undefined);
    recordHashes((path) => fileAt(store, written.version, path)?.hash);
    const version = describeVersion(store, written.version);
    const description = `commit v${version.version}: ${subjectOf(version.message)}`;
    return { description, result: { version, branch: head.branch ?? null, changes: written.changes } };
  });
}

function requireResolved(tree: WorkingTree, merge: MergeState): void {
  const paths = unresolvedFiles(tree, merge).map(({ path }) => path);
  if (paths.length === 0) return;
  const byHand = merge.unsettled.some(({ needsResolve }) => needsResolve)
    ? "edit the files and accept them with `xvc resolve PATH`"
    : "edit the markers away";
  throw new XvcError("merge-in-progress", `conflicts or conflict markers remain in ${paths.join(", ")}`, {
    hint: `${byHand}, or take a side with \`xvc resolve PATH --ours\` or \`--theirs\``,
    data: { paths },
  });
}

function nothingToCommit({ version }: Head, merge: MergeState | undefined): XvcError {
  const hint = merge ? `give it up with \`xvc ${merge.kind} --abort\`` : "name a file or folder to start tracking it";
  return new XvcError("nothing-to-do", "nothing to commit", { hint: merge || !version ? hint : undefined });
}

/** Every path that the commit is to look at, with what HEAD has there. */
type Candidates = Map<string, StoredFile | undefined>;

/** Adds a named folder's untracked files, and refuses a name that stands for nothing. */
function addUntrackedUnder(tree: WorkingTree, path: string, candidates: Candidates): void {
  if (tree.isFolder(path)) {
    for (const found of untrackedFiles(tree, path, (known) => candidates.has(known))) {
      if (!tree.file(found)) throw new XvcError("invalid-argument", `${found} has vanished, or its name is not UTF-8`);
      candidates.set(found, undefined);
    }
  } else if (!candidates.has(path) && ![...candidates.keys()].some((known) => isUnder(known, path))) {
    throw new XvcError("not-found", `${path}: no such file or folder`, { data: { path } });
  }
}

function candidatePaths(
  { store }: Repository,
  tree: WorkingTree,
  head: Head,
  intents: Intents,
  paths: readonly string[],
): Candidates {
  const before = head.version ?? ORIGIN;
  const candidates: Candidates = new Map(paths.length === 0 || paths.includes("") ? filesOf(store, head.version) : []);
  const add = (path: string): unknown => candidates.set(path, fileAt(store, before, path));
  for (const [path, from] of intents.added) {
    // A rename is committed whole, whichever of its ends is named.
    if (!isUnderAny(path, paths) && (from === null || !isUnderAny(from, paths))) continue;
    add(path);
    if (from !== null && !tree.file(from)) add(from);
  }
  for (const path of paths) {
    if (path !== "") checkSafePath(path);
    if (path !== "" && (tree.file(path) || fileAt(store, before, path))) add(path);
    for (const file of filesUnder(store, before, path)) candidates.set(file.key, file);
    addUntrackedUnder(tree, path, candidates);
  }
  return candidates;
}

interface Collected {
  readonly changes: Map<string, NewFile | undefined>;
  /** Tells the stat cache the hashes that the commit found, so that `status` need not read those files again. */
  recordHashes(hashOf: (path: string) => string | undefined): void;
}

function collectChanges(
  tree: WorkingTree,
  candidates: Candidates,
  intents: Intents,
  named: readonly string[],
): Collected {
  const changes = new Map<string, NewFile | undefined>();
  const recorders = new Map<string, (hash: string) => void>();
  const namedFiles = new Set(named);
  for (const [path, old] of candidates) {
    const file = intents.removed.has(path) ? undefined : tree.file(path);
    if (!file) changes.set(path, undefined);
    // A file named outright is read anyway, which spares loading the cache.
    else if (namedFiles.has(path) || file.mode !== old?.mode || file.knownHash() !== old.hash) {
      if (!namedFiles.has(path)) recorders.set(path, file.expectHash());
      changes.set(path, {
        mode: file.mode,
        renamedFrom: intents.added.get(path) ?? undefined,
        open: (use) => file.open(use),
      });
    }
  }
  const recordHashes = (hashOf: (path: string) => string | undefined): void => {
    for (const [path, record] of recorders) record(hashOf(path) ?? "");
    tree.disk.cache.save();
  };
  return { changes, recordHashes };
}
