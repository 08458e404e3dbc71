// Fetch, and pull, which is a fetch and then a merge.

import { XvcError } from "../../errors.js";
import { type MergeOptions, type MergeResult, merge } from "../../repository/merging/merge.js";
import { inProgress, rebaseState } from "../../repository/merging/merge-state.js";
import { currentMerge } from "../../repository/merging/unresolved.js";
import { readHead } from "../../repository/names/head.js";
import { isValidRefName } from "../../repository/names/names.js";
import { type Repository, requireWorkingTree } from "../../repository/repository.js";
import { runOperation } from "../../repository/upkeep/operations.js";
import {
  BRANCHES,
  deleteRef,
  findRef,
  listRefs,
  REMOTE_BRANCHES,
  type Ref,
  setRef,
  shortName,
  TAGS,
} from "../../store/graph/refs.js";
import { versionByHash } from "../../store/graph/versions.js";
import type { Remote, RemoteNames } from "./remote.js";
import { chooseRemote, openRemote, withRemote } from "./settings.js";
import { download, type TransferOptions, type Transferred } from "./transfer.js";

export interface FetchOptions extends TransferOptions {
  /** By default the current branch's, which is usually `origin`. */
  readonly remote?: string | undefined;
}

export interface NameChange {
  readonly name: string;
  /** Hashes; null where the name did not exist, or no longer does. */
  readonly from: string | null;
  readonly to: string | null;
}

export interface TransferResult extends Transferred {
  readonly remote: string;
  readonly names: readonly NameChange[];
}

export async function fetchFrom(
  repository: Repository,
  name: string,
  remote: Remote,
  { refs: offered }: RemoteNames,
  options: TransferOptions,
): Promise<TransferResult> {
  const { store, warn } = repository;
  const refs = offered.filter(
    (ref) => isValidRefName(shortName(ref.name)) && [BRANCHES, TAGS].some((prefix) => ref.name.startsWith(prefix)),
  );
  const moved = await download(
    remote,
    store,
    refs.map(({ hash }) => hash),
    options,
  );
  const prefix = `${REMOTE_BRANCHES}${name}/`;
  const local = refs.map(
    (ref): Ref => ({ ...ref, fresh: false, name: ref.name.startsWith(TAGS) ? ref.name : prefix + shortName(ref.name) }),
  );
  return runOperation(repository, () => {
    const names: NameChange[] = [];
    const kept = new Set(local.map((ref) => ref.name));
    for (const gone of listRefs(store, prefix).filter((ref) => !kept.has(ref.name))) {
      deleteRef(store, gone.name);
      names.push({ name: shortName(gone.name), from: gone.hash, to: null });
    }
    for (const ref of local) {
      const from = findRef(store, ref.name)?.hash ?? null;
      if (from === ref.hash) continue;
      if (from !== null && ref.name.startsWith(TAGS))
        warn(`the tag ${shortName(ref.name)} differs on ${name}, and stays as it is here`);
      else {
        setRef(store, ref);
        names.push({ name: shortName(ref.name), from, to: versionByHash(store, ref.hash).hash });
      }
    }
    return { description: `fetch ${name}`, result: { remote: name, ...moved, names } };
  });
}

/** Brings in a remote's versions and tags, and its branches as `REMOTE/BRANCH`. */
export async function fetch(repository: Repository, options: FetchOptions = {}): Promise<TransferResult> {
  const { name, url } = chooseRemote(repository, options.remote);
  return withRemote(url, async (remote) => fetchFrom(repository, name, remote, await remote.names(), options));
}

export interface PullOptions extends FetchOptions, MergeOptions {
  /** The remote's branch; by default the one named like the current branch. */
  readonly branch?: string | undefined;
}

export interface PullResult extends MergeResult {
  readonly fetched: TransferResult;
}

export async function pull(repository: Repository, options: PullOptions = {}): Promise<PullResult> {
  const { fetched, revision } = await fetchForPull(repository, options);
  return { ...merge(repository, revision, options), fetched };
}

/** The first half of a pull. `revision` names the branch that is then to be merged, or rebased onto. */
export async function fetchForPull(
  repository: Repository,
  options: PullOptions,
): Promise<{ fetched: TransferResult; revision: string }> {
  const { store } = repository;
  requireWorkingTree(repository);
  const branch = store.read(() => {
    const kind = currentMerge(repository)?.kind ?? (rebaseState(store) && "rebase");
    if (kind) throw inProgress(kind);
    return options.branch ?? readHead(store).branch;
  });
  if (branch === undefined)
    throw new XvcError("invalid-argument", "no branch is checked out", { hint: "name one: `xvc pull REMOTE BRANCH`" });
  const fetched = await fetch(repository, options);
  const name = `${fetched.remote}/${branch}`;
  const [exists, ...shadows] = store.read(() =>
    [REMOTE_BRANCHES, BRANCHES, TAGS].map((prefix) => findRef(store, prefix + name)),
  );
  if (!exists)
    throw new XvcError("not-found", `${fetched.remote} has no branch ${branch}`, {
      hint: "`xvc branch -a` lists its branches",
    });
  return { fetched, revision: shadows.some(Boolean) ? exists.name : name };
}

/** One file of a remote, in pieces, with no clone. */
export async function* streamRemoteFile(url: string, path: string, revision = "HEAD"): AsyncIterable<Buffer> {
  const remote = await openRemote(url);
  try {
    yield* remote.readFile(path, revision);
  } finally {
    await remote.close();
  }
}
