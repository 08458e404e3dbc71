import { existsSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { XvcError } from "../errors.js";
import { Store } from "../store/store.js";

export const REPOSITORY_FOLDER = ".xvc";
export const STORE_FILE = "store.db";
export const DEFAULT_BRANCH = "main";

export interface OpenOptions {
  /** Hears of what does not stop the work, such as an undeclared entity. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/** An open repository. Paths given to the library are relative to `root`, with `/` between folders. */
export class Repository {
  /** The folder that holds `.xvc`. */
  readonly root: string;
  /** @internal */
  readonly store: Store;
  /** @internal */
  readonly warn: (message: string) => void;
  private readonly privateFolder: string;
  private readonly dependants: { close(): void }[] = [];

  /** @internal */
  constructor(root: string, { onWarning }: OpenOptions, privateFolder: string = join(root, REPOSITORY_FOLDER)) {
    this.root = root;
    this.privateFolder = privateFolder;
    this.store = Store.open(this.privatePath(STORE_FILE));
    this.warn = onWarning ?? ((): void => undefined);
  }

  get bare(): boolean {
    return this.store.read(() => this.store.state<boolean>("bare") === true);
  }

  /** @internal */
  privatePath(name: string): string {
    return join(this.privateFolder, name);
  }

  /** @internal */
  closesToo<Own extends { close(): void }>(own: Own): Own {
    this.dependants.push(own);
    return own;
  }

  close(): void {
    for (const dependant of this.dependants) dependant.close();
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

/** Keeps `.xvc` out of `git status`, and out of git's commits. */
export function hideFromGit(privateFolder: string): void {
  try {
    writeFileSync(join(privateFolder, ".gitignore"), "*\n", { flag: "wx" });
  } catch {
    // It is there already, or the repository may only be read.
  }
}

/** Opens the repository that holds `folder`. */
export function openRepository(folder = ".", options: OpenOptions = {}): Repository {
  const root = findRoot(folder);
  if (root !== undefined && existsSync(join(root, ".git"))) hideFromGit(join(root, REPOSITORY_FOLDER));
  if (root !== undefined) return new Repository(root, options);
  throw new XvcError("not-a-repository", `${resolve(folder)} is not in an xvc repository`, {
    hint: "create one with `xvc init`",
  });
}

export function requireWorkingTree(repository: Repository): void {
  if (!repository.bare) return;
  throw new XvcError("invalid-argument", "this is a bare repository, which has no working files", {
    hint: "work in a clone of it",
  });
}
