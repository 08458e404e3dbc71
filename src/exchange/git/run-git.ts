import type { SpawnSyncOptions, SpawnSyncReturns } from "node:child_process";
import { systemCode, XvcError } from "../../errors.js";

/** Most commands start no process, and so need not load the module for it. */
function spawnGit(args: readonly string[], options: SpawnSyncOptions): SpawnSyncReturns<Buffer | string> {
  const { spawnSync }: typeof import("node:child_process") = require("node:child_process");
  return spawnSync("git", args, options);
}

/** Git's output as text, less the space at its end. */
export function runGit(...call: Parameters<typeof gitOutput>): string {
  return gitOutput(...call)
    .toString()
    .trimEnd();
}

/** Exit codes among `allowed` are no failure. */
export function gitOutput(
  folder: string,
  args: readonly string[],
  allowed: readonly number[] = [],
  options: SpawnSyncOptions = {},
): Buffer {
  const { status, stdout, stderr, error } = spawnGit(args, { cwd: folder, ...options });
  if (error)
    throw new XvcError(
      "io",
      systemCode(error) === "ENOENT"
        ? `git is not installed, or ${folder} does not exist`
        : `git failed: ${error.message}`,
    );
  if (status === 0 || allowed.includes(status ?? -1))
    return Buffer.isBuffer(stdout) ? stdout : Buffer.from(stdout ?? "");
  throw new XvcError(
    "io",
    `git ${args[0]} failed in ${folder}: ${String(stderr)
      .replace(/^fatal: /, "")
      .trim()}`,
  );
}

export const LARGE_OUTPUT: SpawnSyncOptions = { maxBuffer: 2 ** 31 };

/** The lines of git's output, however many there are. */
export function gitLines(folder: string, args: readonly string[]): string[] {
  const output = runGit(folder, args, [], LARGE_OUTPUT);
  return output === "" ? [] : output.split("\n");
}
