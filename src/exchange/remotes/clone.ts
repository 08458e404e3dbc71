// A clone is fetched into a hidden folder and then put in place, so that an interrupted one can simply be run again.

import { existsSync, readdirSync, realpathSync, rmdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { explain, XvcError } from "../../errors.js";
import { type InitOptions, installStaged, stageRepository } from "../../repository/init.js";
import { setHead } from "../../repository/names/head.js";
import { DEFAULT_REMOTE } from "../../repository/names/upstream.js";
import {
  DEFAULT_BRANCH,
  openRepository,
  REPOSITORY_FOLDER,
  Repository,
  STORE_FILE,
} from "../../repository/repository.js";
import { finishPending } from "../../repository/upkeep/operations.js";
import { listOperations } from "../../repository/upkeep/undo.js";
import { followHead } from "../../repository/working/follow-head.js";
import { finishUpdates, PENDING_UPDATES } from "../../repository/working/updates.js";
import { BRANCHES, listRefs, REMOTE_BRANCHES, setRef, shortName } from "../../store/graph/refs.js";
import { clearUndoLog } from "../../store/upkeep/undo-log.js";
import { TEMPORARY_PREFIX } from "../../util/files.js";
import { withoutPasswords } from "../../util/passwords.js";
import { fetchFrom, type TransferResult } from "./fetch.js";
import type { Remote, RemoteNames } from "./remote.js";
import { absoluteUrl, addRemote, listRemotes, withRemote } from "./settings.js";
import type { TransferOptions } from "./transfer.js";

export interface CloneOptions extends InitOptions, TransferOptions {
  /** The branch to start on, in place of the remote's own. */
  readonly branch?: string | undefined;
}

export interface CloneResult extends TransferResult {
  /** Open, for the caller to close. */
  readonly repository: Repository;
}

/** Makes a repository in a new or empty folder, with the remote as `origin`. If that fails, nothing is left. */
export async function clone(url: string, folder: string, options: CloneOptions = {}): Promise<CloneResult> {
  const existed = existsSync(folder);
  const entries = (): string[] => readdirSync(folder).filter((name) => !name.startsWith(TEMPORARY_PREFIX));
  let repository: Repository | undefined;
  try {
    const resumed = resumeClone(url, folder, options);
    if (resumed) return { remote: DEFAULT_REMOTE, versions: 0, bytes: 0, names: [], repository: resumed };
    if (existed && entries().length > 0) throw new XvcError("already-exists", `${folder} is not empty`);
    const [installed, fetched] = await withRemote(url, (remote) => fetchAside(remote, url, folder, options));
    repository = installed;
    installed.store.write(() => finishUpdates(installed));
    return { ...fetched, repository };
  } catch (error) {
    repository?.close();
    if (repository) for (const name of entries()) rmSync(join(folder, name), { recursive: true, force: true });
    if (!existed && existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
    throw explain(error);
  }
}

/** All of a clone but the writing of its working files. */
async function fetchAside(
  remote: Remote,
  url: string,
  folder: string,
  options: CloneOptions,
): Promise<[Repository, TransferResult]> {
  const names = await remote.names();
  const staged = stageRepository(folder, options);
  try {
    const repository = new Repository(realpathSync(folder), options, staged);
    let fetched: TransferResult;
    try {
      addRemote(repository, DEFAULT_REMOTE, url);
      fetched = await fetchFrom(repository, DEFAULT_REMOTE, remote, names, options);
      startOn(repository, names, options.branch);
    } finally {
      repository.close();
    }
    return [installStaged(staged, folder, options), fetched];
  } finally {
    rmSync(staged, { recursive: true, force: true });
  }
}

/** Chooses the first branch, and records its files as updates that are still to be carried out. */
function startOn(repository: Repository, { refs, head }: RemoteNames, asked: string | undefined): void {
  const { store, bare } = repository;
  store.write(() => {
    const fetched = listRefs(store, REMOTE_BRANCHES).map((ref) => ({
      ...ref,
      name: BRANCHES + shortName(shortName(ref.name)),
    }));
    const branches = fetched.map(({ name }) => shortName(name));
    if (asked !== undefined && !branches.includes(asked))
      throw new XvcError("not-found", `the remote has no branch ${asked}`);
    const branch = [asked, head].find((name) => name && branches.includes(name)) ?? branches[0] ?? DEFAULT_BRANCH;
    if (refs.length === 0) repository.warn("the remote has no versions yet");
    for (const ref of fetched) if (bare || ref.name === BRANCHES + branch) setRef(store, ref);
    setHead(store, { branch });
    const updates = followHead(repository, undefined);
    if (updates.length > 0) store.setState(PENDING_UPDATES, updates);
    clearUndoLog(store);
  });
}

/** Finishes a clone of `url` that was interrupted while it wrote the working files. Undefined if the folder has none. */
function resumeClone(url: string, folder: string, options: CloneOptions): Repository | undefined {
  if (!existsSync(join(folder, REPOSITORY_FOLDER, STORE_FILE))) return undefined;
  const repository = openRepository(folder, options);
  try {
    const { store } = repository;
    const isUnfinished = store.read(() => store.state(PENDING_UPDATES)) && listOperations(repository).length === 0;
    if (!isUnfinished || listRemotes(repository)[0]?.url !== withoutPasswords(absoluteUrl(url))) {
      throw new XvcError("already-exists", `${folder} is not empty`);
    }
    finishPending(repository);
    return repository;
  } catch (error) {
    repository.close();
    throw error;
  }
}
