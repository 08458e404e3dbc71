import { existsSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { explain, XvcError } from "../errors.js";
import { DEFAULT_RADIX, MAX_RADIX, MIN_RADIX } from "../labels/branch-identifier.js";
import { Store } from "../store/store.js";

export const REPOSITORY_FOLDER = ".xvc";
const STORE_FILE = "store.db";
export const DEFAULT_BRANCH = "main";

export interface OpenOptions {
  /** Hears of what does not stop the work, such as an undeclared entity. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

export interface InitOptions extends OpenOptions {
  /** The base of branch identifiers, from 3 to 36. */
  readonly radix?: number | undefined;
  /** A repository with no working files, to push to. */
  readonly bare?: boolean | undefined;
}

/** An open repository. Paths given to the library are relative to `root`, with `/` between folders. */
export class Repository {
  /** The folder that holds `.xvc`. */
  readonly root: string;
  /** @internal */
  readonly store: Store;
  /** @internal */
  readonly warn: (message: string) => void;

  /** @internal */
  constructor(root: string, { onWarning }: OpenOptions) {
    this.root = root;
    this.store = Store.open(this.privatePath(STORE_FILE));
    this.warn = onWarning ?? ((): void => undefined);
  }

  get bare(): boolean {
    return this.store.read(() => this.store.state<boolean>("bare") === true);
  }

  /** @internal */
  privatePath(name: string): string {
    return join(this.root, REPOSITORY_FOLDER, name);
  }

  close(): void {
    this.store.close();
  }
}

export function isRepositoryRoot(folder: string): boolean {
  return existsSync(join(folder, REPOSITORY_FOLDER));
}

export function findRoot(start: string): string | undefined {
  for (let folder = resolve(start); ; folder = dirname(folder)) {
    if (isRepositoryRoot(folder)) return realpathSync(folder);
    if (dirname(folder) === folder) return undefined;
  }
}

/** Opens the repository that holds `folder`. */
export function openRepository(folder = ".", options: OpenOptions = {}): Repository {
  const root = findRoot(folder);
  if (root !== undefined) return new Repository(root, options);
  throw new XvcError("not-a-repository", `${resolve(folder)} is not in an xvc repository`, {
    hint: "create one with `xvc init`",
  });
}

/** Creates a repository, and the folder too if need be. */
export function initRepository(folder = ".", options: InitOptions = {}): Repository {
  const { radix = DEFAULT_RADIX } = options;
  if (!Number.isInteger(radix) || radix < MIN_RADIX || radix > MAX_RADIX) {
    throw new XvcError("invalid-argument", `the radix must be a whole number from ${MIN_RADIX} to ${MAX_RADIX}`);
  }
  if (isRepositoryRoot(folder)) throw new XvcError("already-exists", `${resolve(folder)} is already an xvc repository`);
  let scratch: string | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    // It is built aside and renamed, so that an interrupted init leaves no half of a repository.
    scratch = mkdtempSync(join(folder, ".xvc-new-"));
    mkdirSync(join(scratch, REPOSITORY_FOLDER));
    const store = Store.create(join(scratch, REPOSITORY_FOLDER, STORE_FILE), radix);
    store.write(() => {
      store.setState("head", { branch: DEFAULT_BRANCH });
      store.setState("bare", options.bare || undefined);
    });
    store.close();
    renameSync(join(scratch, REPOSITORY_FOLDER), join(folder, REPOSITORY_FOLDER));
  } catch (error) {
    throw explain(error);
  } finally {
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
  return new Repository(realpathSync(folder), options);
}

export function requireWorkingTree(repository: Repository): void {
  if (!repository.bare) return;
  throw new XvcError("invalid-argument", "this is a bare repository, which has no working files", {
    hint: "work in a clone of it",
  });
}
