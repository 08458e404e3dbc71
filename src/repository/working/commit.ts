import { XvcError } from "../../errors.js";
import { changedFiles, fileAt } from "../../store/graph/files.js";
import { ORIGIN } from "../../store/graph/lineages.js";
import { type Authorship, type Version, versionByHash, versionById } from "../../store/graph/versions.js";
import { type FileChange, writeVersion } from "../../store/write/write-version.js";
import { type SignatureOptions, signature } from "../identity.js";
import { MERGE, type MergeState, mergeState, requireNoStoppedMerge } from "../merging/merge-state.js";
import { unresolvedFiles } from "../merging/unresolved.js";
import { advanceHead, type Head, headVersion, readHead } from "../names/head.js";
import { warnIfPushedIsLeft } from "../names/upstream.js";
import { describeVersion, storedText, subjectOf, type VersionInfo } from "../reading/version-info.js";
import type { Repository } from "../repository.js";
import { RuleBook } from "../rules.js";
import { type Outcome, runOperation } from "../upkeep/operations.js";
import { withChangesOf } from "./amend.js";
import { summarize } from "./change-summary.js";
import { type Candidates, type Collected, candidatePaths, changesAtNodes, collectChanges } from "./collect-changes.js";
import { Intents } from "./intents.js";
import { warnOfInvalidFiles } from "./schema-warnings.js";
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

/** What only the command line asks for. */
export interface CommitRequest extends CommitOptions {
  /** Replace HEAD, and keep its author and message unless others are given. */
  readonly amend?: boolean | undefined;
  /** With no paths, take no changes, and not all of them. */
  readonly only?: boolean | undefined;
  /** During a merge, take every tracked change too. */
  readonly all?: boolean | undefined;
  /** An XPath into the only path: take just the changes to these nodes. */
  readonly node?: string | undefined;
  /** Has the last word on the message. */
  readonly edit?: ((message: string, changes: readonly FileChange[]) => string) | undefined;
}

/** Stores a version, or throws `nothing-to-do`. If a merge is in progress, this finishes it. */
export function commit(repository: Repository, options: CommitOptions = {}): CommitResult {
  return commitAsAsked(repository, options);
}

export function commitAsAsked(repository: Repository, request: CommitRequest): CommitResult {
  return runOperation(repository, () => commitInOperation(repository, request));
}

/** Where the author and the message come from if none is given: the version that is amended, or the merge in progress. */
interface Origin {
  readonly version: Version | undefined;
  readonly keepsAuthor: boolean;
  readonly message: string | undefined;
}

function authorshipOf(
  repository: Repository,
  request: CommitRequest,
  origin: Origin,
  changed: readonly FileChange[],
): Authorship {
  const committer = signature(repository, { date: request.date });
  const kept = origin.keepsAuthor ? origin.version?.author : undefined;
  const redated = kept && request.amend && request.date ? { ...committer, ident: kept.ident } : kept;
  const author = request.author ? signature(repository, request) : (redated ?? committer);
  const proposed = request.message?.trim() || (origin.message ?? summarize(changed));
  const message = request.edit?.(proposed, changed) ?? proposed;
  // A message from git may be in another encoding, which is also that of its author's name.
  if (
    origin.version &&
    kept &&
    author === kept &&
    message === origin.message &&
    origin.version.messageEncoding !== null
  )
    return { author, committer, message: origin.version.message, messageEncoding: origin.version.messageEncoding };
  return { author, committer, message: Buffer.from(`${message}\n`), messageEncoding: null };
}

/** The changes from HEAD that a commit takes, and the paths that it has looked at. */
function takenChanges(
  repository: Repository,
  request: CommitRequest,
  head: Head,
  intents: Intents,
): Collected & { readonly paths: Iterable<string> } {
  const { store } = repository;
  const [tree, merge] = [new WorkingTree(repository), mergeState(store)];
  if (merge) requireResolved(tree, merge);
  const paths = (request.paths ?? []).map((path) => tree.typedPath(path));
  if (request.node !== undefined) {
    requireNoStoppedMerge(store);
    return { changes: changesAtNodes(repository, tree, paths, request.node), recordHashes: () => undefined, paths: [] };
  }
  const takesNone = paths.length === 0 && (request.only || (merge && !request.all));
  const candidates: Candidates = takesNone ? new Map() : candidatePaths(repository, tree, head, intents, paths);
  for (const path of merge?.paths ?? []) candidates.set(path, fileAt(store, head.version ?? ORIGIN, path));
  return { ...collectChanges(tree, candidates, intents, paths), paths: [...candidates.keys()] };
}

export function commitInOperation(repository: Repository, request: CommitRequest): Outcome<CommitResult> {
  const { store } = repository;
  const [head, merge, intents] = [readHead(store), mergeState(store), new Intents(store)];
  // A faulty date or author is better found before the work than after it.
  if (request.date || request.author) signature(repository, request);
  if (request.amend) requireNoStoppedMerge(store);
  const replaced = request.amend ? headVersion(store) : undefined;
  const taken = takenChanges(repository, request, head, intents);
  const other = merge && versionByHash(store, merge.other);
  const parents = replaced
    ? replaced.parents.map((id) => versionById(store, id))
    : [head.version, merge?.kind === "merge" ? other : undefined].filter((parent) => parent !== undefined);
  const origin: Origin = replaced
    ? { version: replaced, keepsAuthor: true, message: storedText(replaced.message, replaced.messageEncoding).trim() }
    : {
        version: other,
        keepsAuthor: merge?.kind === "cherry-pick" || merge?.kind === "rebase",
        message: merge?.message || undefined,
      };
  const authorship = (changed: readonly FileChange[]): Authorship => {
    const mayBeEmpty = parents.length > 1 || (replaced && changedFiles(store, replaced).length === 0);
    if (changed.length === 0 && !mayBeEmpty) throw replaced ? nothingLeft() : nothingToCommit(head, merge);
    return authorshipOf(repository, request, origin, changed);
  };
  const rules = RuleBook.lenient(repository).after(head.version, taken.changes);
  const written = writeVersion(store, {
    ...(replaced ? withChangesOf(store, replaced, taken.changes) : { changes: taken.changes }),
    parents,
    authorship,
    trunk: head.onTrunk && !replaced,
    epoch: request.epoch,
    rules,
    warn: repository.warn,
    onMalformed: request.raw ? (): void => undefined : undefined,
  });
  warnOfInvalidFiles(repository, written.version, written.changes, rules);
  advanceHead(store, head, written.version);
  if (replaced) warnIfPushedIsLeft(repository, replaced, [written.version]);
  intents.forget(taken.paths);
  intents.save();
  store.setState(MERGE, undefined);
  taken.recordHashes((path) => fileAt(store, written.version, path)?.hash);
  const version = describeVersion(store, written.version);
  const description = `commit ${replaced ? "--amend" : `v${version.version}`}: ${subjectOf(version.message)}`;
  return { description, result: { version, branch: head.branch ?? null, changes: written.changes } };
}

function nothingLeft(): XvcError {
  return new XvcError("nothing-to-do", "the amended version would change nothing", {
    hint: "drop it with `xvc reset HEAD~1`",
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
  const hint = merge
    ? `give it up with \`xvc ${merge.kind} --${merge.kind === "rebase" ? "skip" : "abort"}\``
    : "name a file or folder to start tracking it";
  return new XvcError("nothing-to-do", "nothing to commit", { hint: merge || !version ? hint : undefined });
}
