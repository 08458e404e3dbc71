import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { systemCode, XvcError } from "../../errors.js";

/** Git's output. Exit codes among `allowed` are no failure. */
export function runGit(
  folder: string,
  args: readonly string[],
  allowed: readonly number[] = [],
  options: SpawnSyncOptions = {},
): string {
  const { status, stdout, stderr, error } = spawnSync("git", args, { cwd: folder, ...options });
  if (error)
    throw new XvcError(
      "io",
      systemCode(error) === "ENOENT"
        ? `git is not installed, or ${folder} does not exist`
        : `git failed: ${error.message}`,
    );
  if (status === 0 || allowed.includes(status ?? -1)) return String(stdout ?? "").trimEnd();
  throw new XvcError(
    "io",
    `git ${args[0]} failed in ${folder}: ${String(stderr)
      .replace(/^fatal: /, "")
      .trim()}`,
  );
}

/** What git writes to standard error, however it ends. */
export function gitDiagnostics(folder: string, args: readonly string[]): string {
  return String(spawnSync("git", args, { cwd: folder, maxBuffer: 2 ** 31 }).stderr ?? "");
}
