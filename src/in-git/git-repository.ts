// A git repository, and the one way in which xvc asks git about it.
import { existsSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { XvcError } from "../errors.js";
import { gitOutput, LARGE_OUTPUT } from "../exchange/git/run-git.js";

export interface Asking {
  readonly input?: string | undefined;
  /** Exit codes that are no failure. */
  readonly allowed?: readonly number[];
  readonly env?: NodeJS.ProcessEnv;
}

export class GitRepository {
  constructor(
    /** The top of the working tree; in a bare repository, the folder from which it was found. */
    readonly root: string,
    /** Each worktree has its own. */
    readonly gitFolder: string,
    readonly commonFolder: string,
    readonly hasWorkingTree: boolean,
  ) {}

  /** Where xvc keeps what it derives. All of it may be deleted at any time. */
  get cacheFolder(): string {
    return join(this.gitFolder, "xvc");
  }

  /** Paths mean what they say, and git takes no lock that it can do without. */
  bytes(args: readonly string[], { input, allowed = [], env }: Asking = {}): Buffer {
    const located = process.env.GIT_DIR
      ? { GIT_DIR: this.gitFolder, ...(this.hasWorkingTree && { GIT_WORK_TREE: this.root }) }
      : {};
    const settings = { ...process.env, ...located, GIT_LITERAL_PATHSPECS: "1", GIT_OPTIONAL_LOCKS: "0", ...env };
    return gitOutput(this.root, args, allowed, { input, env: settings, ...LARGE_OUTPUT });
  }

  text(args: readonly string[], asking?: Asking): string {
    return this.bytes(args, asking).toString().replace(/\n$/, "");
  }

  lines(args: readonly string[], asking?: Asking): string[] {
    return this.text(args, asking)
      .split("\n")
      .filter((line) => line !== "");
  }

  /** The output of a command that was given `-z`. */
  fields(args: readonly string[], asking?: Asking): string[] {
    return this.bytes(args, asking).toString().split("\0").slice(0, -1);
  }

  requireWorkingTree(): void {
    if (!this.hasWorkingTree)
      throw new XvcError("invalid-argument", "this git repository has no working files here", {
        hint: "name two revisions",
      });
  }
}

/** Starting git takes a tenth of a short command's time, so it is asked only where there is a sign of a repository. */
function showsGit(start: string): boolean {
  for (let folder = resolve(start); ; folder = dirname(folder)) {
    const has = (name: string): boolean => existsSync(join(folder, name));
    if (has(".git") || (has("HEAD") && has("objects"))) return true;
    if (dirname(folder) === folder) return process.env.GIT_DIR !== undefined;
  }
}

/** The git repository that holds a folder. Throws if there seems to be one that git will not open. */
export function findGitRepository(folder: string): GitRepository | undefined {
  if (!showsGit(folder)) return undefined;
  const questions = ["--is-inside-work-tree", "--absolute-git-dir", "--git-common-dir", "--show-cdup"];
  const [isInside, gitFolder, commonFolder, up] = gitOutput(folder, ["rev-parse", ...questions])
    .toString()
    .split("\n");
  const hasWorkingTree = isInside === "true";
  const root = realpathSync(hasWorkingTree ? resolve(folder, up) : folder);
  return new GitRepository(root, gitFolder, resolve(folder, commonFolder), hasWorkingTree);
}
