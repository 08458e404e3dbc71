import { randomUUID } from "node:crypto";
import { chmodSync, mkdirSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { explain, XvcError } from "../errors.js";
import { DEFAULT_RADIX, MAX_RADIX, MIN_RADIX } from "../labels/branch-identifier.js";
import { Store } from "../store/store.js";
import { removeLeftovers, TEMPORARY_PREFIX, whenNotInUse } from "../util/files.js";
import { setHead } from "./names/head.js";
import {
  DEFAULT_BRANCH,
  hideFromGit,
  isRepositoryRoot,
  type OpenOptions,
  REPOSITORY_FOLDER,
  Repository,
  STORE_FILE,
} from "./repository.js";

export interface InitOptions extends OpenOptions {
  /** The base of branch identifiers, from 3 to 36. */
  readonly radix?: number | undefined;
  /** A repository with no working files, to push to. */
  readonly bare?: boolean | undefined;
  /** Let everyone in the folder's group write to it, whatever the umask. */
  readonly shared?: boolean | undefined;
}

/** Creates a repository, and the folder too if need be. */
export function initRepository(folder = ".", options: InitOptions = {}): Repository {
  const staged = stageRepository(folder, options);
  try {
    return installStaged(staged, folder, options);
  } finally {
    rmSync(staged, { recursive: true, force: true });
  }
}

const STAGING_PREFIX = `${TEMPORARY_PREFIX}repository-`;

/**
 * Creates the `.xvc` of `folder` under another name, and returns its path. It is renamed into place only when it is
 * complete, so that an interrupted `init` or `clone` leaves nothing that looks like a repository.
 */
export function stageRepository(folder: string, { radix = DEFAULT_RADIX, bare, shared }: InitOptions): string {
  if (!Number.isInteger(radix) || radix < MIN_RADIX || radix > MAX_RADIX) {
    throw new XvcError("invalid-argument", `the radix must be a whole number from ${MIN_RADIX} to ${MAX_RADIX}`);
  }
  if (isRepositoryRoot(folder)) throw new XvcError("already-exists", `${resolve(folder)} is already an xvc repository`);
  let staged: string | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    removeLeftovers(folder, STAGING_PREFIX);
    staged = join(folder, `${STAGING_PREFIX}${process.pid}-${randomUUID().slice(0, 8)}`);
    mkdirSync(staged);
    const store = Store.create(join(staged, STORE_FILE), radix);
    try {
      store.write(() => {
        setHead(store, { branch: DEFAULT_BRANCH });
        store.setState("bare", bare || undefined);
      });
    } finally {
      store.close();
    }
    if (!bare) hideFromGit(staged);
    if (shared) shareWithGroup(staged);
    return staged;
  } catch (error) {
    if (staged) rmSync(staged, { recursive: true, force: true });
    throw explain(error);
  }
}

/** SQLite gives its side files the store's permissions, and the set-group-id bit gives them the folder's group. */
function shareWithGroup(privateFolder: string): void {
  const allow = (path: string, bits: number): void => chmodSync(path, statSync(path).mode | bits);
  allow(privateFolder, 0o2070);
  allow(join(privateFolder, STORE_FILE), 0o060);
}

/** Puts a staged repository, which must be closed, in its place and opens it. */
export function installStaged(staged: string, folder: string, options: OpenOptions): Repository {
  try {
    whenNotInUse(() => renameSync(staged, join(folder, REPOSITORY_FOLDER)));
  } catch (error) {
    throw explain(error);
  }
  return new Repository(realpathSync(folder), options);
}
