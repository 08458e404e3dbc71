// What git runs to show a file's changes. A person at a terminal gets them by structure. Anything else may be saving or
// applying them, and gets the patch that git itself would have made.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { bytesSide, type Side } from "../diff/sides.js";
import { hasCode } from "../errors.js";
import { gitOutput } from "../exchange/git/run-git.js";
import type { Sides } from "../repository/reading/stored-pairs.js";
import { readBytes } from "../util/files.js";
import type { GitRepository } from "./git-repository.js";

interface GivenSide {
  readonly path: string;
  readonly file: string;
  readonly id: string;
  /** "." if this side has no such file. */
  readonly mode: string;
}

export interface DriverCall {
  readonly before: GivenSide;
  readonly after: GivenSide;
  readonly isCopy: boolean;
}

/** Git gives the path, then file, id and mode for each side, then any new path and why. An unmerged path comes alone. */
export function readDriverCall(args: readonly string[]): DriverCall | undefined {
  const [path, oldFile, oldId, oldMode, newFile, newId, newMode, newPath = path, explanation = ""] = args;
  if (newMode === undefined) return undefined;
  return {
    before: { path, file: oldFile, id: oldId, mode: oldMode },
    after: { path: newPath, file: newFile, id: newId, mode: newMode },
    isCopy: /^copy from /m.test(explanation),
  };
}

export function pairOf(folder: string, { before, after, isCopy }: DriverCall): Sides {
  const side = ({ path, file, mode }: GivenSide): Side | undefined =>
    mode === "." ? undefined : { ...bytesSide(path, readBytes(resolve(folder, file))), mode: Number.parseInt(mode, 8) };
  return { file: after.path, before: side(before), after: side(after), renamed: after.path !== before.path && !isCopy };
}

/** Runs the program that the user chose, which `git difftool` is too. Git prefers a driver to it, and so never would. */
export function runChosenProgram(folder: string, program: string, args: readonly string[]): boolean {
  return spawnSync("sh", ["-c", `${program} "$@"`, program, ...args], { cwd: folder, stdio: "inherit" }).status === 0;
}

/** Has git compare the two sides as trees, in an index and objects of their own, so that the repository is not touched. */
function patchInRepository(git: GitRepository, { before, after, isCopy }: DriverCall): Buffer {
  const scratch = mkdtempSync(join(tmpdir(), "xvc-"));
  try {
    mkdirSync(join(scratch, "objects"));
    const objects = {
      GIT_OBJECT_DIRECTORY: join(scratch, "objects"),
      GIT_ALTERNATE_OBJECT_DIRECTORIES: JSON.stringify(join(git.commonFolder, "objects")),
    };
    const [olds, news] = [[before], isCopy ? [before, after] : [after]].map((sides, at) => {
      const env = { ...objects, GIT_INDEX_FILE: join(scratch, `index-${at}`) };
      for (const { path, file, id, mode } of sides.filter((side) => side.mode !== ".")) {
        const blob = /^0+$/.test(id) ? git.text(["hash-object", "-w", `--path=${path}`, "--", file], { env }) : id;
        git.text(["-c", "core.splitIndex=false", "update-index", "--add", "--cacheinfo", `${mode},${blob},${path}`], {
          env,
        });
      }
      return git.text(["write-tree"], { env });
    });
    const detection = isCopy ? ["-C01", "--find-copies-harder"] : ["-M01"];
    return git.bytes(["diff", "--no-ext-diff", "--no-color", "--binary", ...detection, olds, news], { env: objects });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export function gitPatch(folder: string, git: GitRepository | undefined, call: DriverCall): Buffer {
  try {
    if (git) return patchInRepository(git, call);
  } catch (error) {
    // `git diff --no-index` names files that no tree can hold.
    if (!hasCode(error, "io")) throw error;
  }
  const files = [call.before.file, call.after.file];
  return gitOutput(folder, ["diff", "--no-index", "--no-ext-diff", "--no-color", "--", ...files], [1], {
    maxBuffer: 2 ** 31,
  });
}
