import { closeSync, fstatSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { explain, systemCode, XvcError } from "../../errors.js";
import { addGitIds } from "../../repository/names/git-ids.js";
import { readHead, setHead } from "../../repository/names/head.js";
import { isValidRefName } from "../../repository/names/names.js";
import { DEFAULT_BRANCH, type Repository } from "../../repository/repository.js";
import { RuleBook } from "../../repository/rules.js";
import { type Outcome, runOperation } from "../../repository/upkeep/operations.js";
import { followHead } from "../../repository/working/follow-head.js";
import { isAncestor } from "../../store/graph/ancestry.js";
import { BRANCHES, findRef, listRefs, REMOTE_BRANCHES, setRef, shortName, TAGS } from "../../store/graph/refs.js";
import { hasVersions, type Version, versionByHash } from "../../store/graph/versions.js";
import { expectManyVersions } from "../../store/pages/page-reader.js";
import type { Store } from "../../store/store.js";
import { existingVersion, writeVersion } from "../../store/write/write-version.js";
import { type ByteSource, bufferSource, CHUNK_BYTES, descriptorSource } from "../../util/byte-source.js";
import { append, plural } from "../../util/collections.js";
import { sleep } from "../../util/sleep.js";
import { changesOf } from "./commit-changes.js";
import { type Commitish, type GitCommit, type GitHistory, parseStream } from "./parse-stream.js";
import { exportFromGit, type GitFacts } from "./read-repository.js";

/** A `git fast-export` stream, in memory or as a descriptor to read to its end; or a git repository to export. */
export type ImportSource =
  | Buffer
  | { readonly descriptor: number }
  | { readonly folder: string; readonly paths?: readonly string[] | undefined };

export interface ImportOptions {
  readonly onProgress?: ((status: string) => void) | undefined;
}

export interface ImportResult {
  /** How many versions were new, and how many were here already. */
  readonly imported: number;
  readonly known: number;
  /** The branches and tags that were made or moved. */
  readonly names: readonly string[];
}

const DETACHED_HEAD = `${REMOTE_BRANCHES}git/detached`;

/** Brings history in from git, all or nothing. What is here already is not stored again. */
export function importGit(
  repository: Repository,
  source: ImportSource,
  { onProgress }: ImportOptions = {},
): ImportResult {
  if (Buffer.isBuffer(source)) return importStream(repository, bufferSource(source), { onProgress });
  const stats = "descriptor" in source ? fstatSync(source.descriptor) : undefined;
  if ("descriptor" in source && stats?.isFile())
    return importStream(repository, descriptorSource(source.descriptor, stats.size, "the stream"), { onProgress });
  // A stream can be far larger than memory, and is read out of order, so it is kept in a file meanwhile.
  const scratch = mkdtempSync(join(tmpdir(), "xvc-"));
  const spool = openSync(join(scratch, "stream"), "w+");
  try {
    if (process.platform !== "win32") rmSync(scratch, { recursive: true });
    if ("folder" in source) onProgress?.("Reading the history from git");
    const facts =
      "folder" in source
        ? exportFromGit(source.folder, source.paths ?? [], spool)
        : copy(source.descriptor, spool, onProgress);
    return importStream(repository, descriptorSource(spool, fstatSync(spool).size, "the stream"), {
      ...facts,
      onProgress,
    });
  } catch (error) {
    throw explain(error);
  } finally {
    closeSync(spool);
    rmSync(scratch, { recursive: true, force: true });
  }
}

function copy(from: number, to: number, onProgress: ImportOptions["onProgress"]): GitFacts {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let total = 0, count = 1; count > 0; ) {
    try {
      count = readSync(from, buffer);
      writeFileSync(to, buffer.subarray(0, count));
      total += count;
      onProgress?.(`Reading the stream: ${total >> 20} MB`);
    } catch (error) {
      if (systemCode(error) !== "EAGAIN") throw error;
      sleep(1);
    }
  }
  return {};
}

/** The child with the longest line of descendants continues the trunk, which keeps branch identifiers' prefixes few. */
function trunkChildren(commits: readonly GitCommit[]): Set<GitCommit> {
  const longest = new Map<Commitish, { child: GitCommit; length: number }>();
  for (const child of commits.toReversed()) {
    const length = (longest.get(child)?.length ?? 0) + 1;
    if (child.parents.length > 0 && length >= (longest.get(child.parents[0])?.length ?? 0))
      longest.set(child.parents[0], { child, length });
  }
  return new Set([...longest.values()].map(({ child }) => child));
}

function versionNamed(store: Store, gitName: string): Version | undefined {
  const ref = findRef(store, gitName.replace(/^refs\//, ""));
  return ref && versionByHash(store, ref.hash);
}

function importStream(
  repository: Repository,
  stream: ByteSource,
  { onProgress, currentBranch, isDetached, leftOut: notInStream }: ImportOptions & GitFacts,
): ImportResult {
  const { store } = repository;
  const history = parseStream(stream);
  const { commits, leftOut } = history;
  if (history.refs.size === 0)
    throw new XvcError("bad-stream", "there is no history to import", {
      hint: "try `git fast-export --all | xvc import`",
    });
  for (const [kind, names] of notInStream ?? []) leftOut.set(kind, [...(leftOut.get(kind) ?? []), ...names]);
  const trunk = trunkChildren(commits);
  const malformed: string[] = [];
  const operation = (): Outcome<ImportResult> => {
    const before = readHead(store);
    const versions = new Map<GitCommit, Version>();
    const versionOf = (commit: Commitish): Version => {
      const version = typeof commit === "string" ? versionNamed(store, commit) : versions.get(commit);
      if (!version) throw new XvcError("bad-stream", `the git stream builds on ${commit}, which is not here`);
      return version;
    };
    const mayBeKnown = hasVersions(store);
    const rules = RuleBook.lenient(repository);
    let known = 0;
    for (const commit of commits) {
      onProgress?.(`Importing version ${versions.size + 1} of ${commits.length}`);
      // A malformed file rolls its rows back, and the store then forgets its caches.
      expectManyVersions(store);
      const parents = commit.parents.map(versionOf);
      const changes = changesOf(store, parents[0], commit.files, stream);
      const existing = mayBeKnown ? existingVersion(store, parents, changes, commit.authorship) : undefined;
      if (existing) known++;
      const request = {
        parents,
        changes,
        authorship: () => commit.authorship,
        trunk: trunk.has(commit),
        rules: rules.after(parents[0], changes),
        onMalformed: (path: string) => malformed.push(path),
      };
      versions.set(commit, existing ?? writeVersion(store, request).version);
    }
    addGitIds(store, new Map([...versions].flatMap(([{ id }, { hash }]) => (id === undefined ? [] : [[id, hash]]))));
    const nameOfHead = isDetached ? DETACHED_HEAD : BRANCHES + (before.branch ?? DEFAULT_BRANCH);
    const names = importRefs(repository, history, versionOf, nameOfHead);
    const branches = listRefs(store, BRANCHES).map(({ name }) => shortName(name));
    const branch =
      [currentBranch, before.branch, "master"].find((name) => name && branches.includes(name)) ?? branches[0];
    if (!before.version && branch !== undefined) setHead(store, { branch });
    const updates = followHead(repository, before.version);
    return { updates, description: "import", result: { imported: commits.length - known, known, names } };
  };
  const result = store.withSavepointsInMemory(() => runOperation(repository, operation));
  if (result.names.includes(shortName(DETACHED_HEAD)))
    repository.warn(`git's HEAD has commits that are on no branch; they are here as ${shortName(DETACHED_HEAD)}`);
  if (malformed.length > 0)
    repository.warn(`${plural(malformed.length, "malformed revision")} stored raw, of ${someOf(malformed)}`);
  for (const [kind, names] of leftOut) repository.warn(`not carried over: ${kind} ${someOf(names)}`);
  return result;
}

function someOf(names: readonly string[]): string {
  const distinct = [...new Set(names)];
  return distinct.slice(0, 5).join(", ") + (distinct.length > 5 ? ` and ${distinct.length - 5} more` : "");
}

function importRefs(
  { store, warn }: Repository,
  { refs, leftOut }: GitHistory,
  versionOf: (commit: Commitish) => Version,
  nameOfHead: string,
): string[] {
  const names: string[] = [];
  for (const [gitName, { commit, annotation }] of refs) {
    let name = gitName === "HEAD" ? nameOfHead : gitName.replace(/^refs\//, "");
    if (name.startsWith(REMOTE_BRANCHES) && name.endsWith("/HEAD")) continue;
    if (
      ![BRANCHES, TAGS, REMOTE_BRANCHES].some((prefix) => name.startsWith(prefix)) ||
      !isValidRefName(shortName(name))
    ) {
      append(leftOut, "the names", gitName);
      continue;
    }
    const version = versionOf(commit);
    const old = findRef(store, name);
    const oldId = old && versionByHash(store, old.hash).id;
    if (oldId === version.id || (oldId && name.startsWith(BRANCHES) && isAncestor(store, version.id, oldId))) continue;
    if (
      oldId &&
      !name.startsWith(REMOTE_BRANCHES) &&
      (name.startsWith(TAGS) || !isAncestor(store, oldId, version.id))
    ) {
      warn(`${shortName(name)} differs here and stays as it is; git's is git/${shortName(name)}`);
      name = `${REMOTE_BRANCHES}git/${shortName(name)}`;
    }
    setRef(store, { name, hash: version.hash, fresh: false, annotation });
    names.push(shortName(name));
  }
  return names;
}
