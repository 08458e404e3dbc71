import type { GitRepository } from "./git-repository.js";

export interface ChangedSide {
  readonly path: string;
  readonly mode: number;
  /** Undefined for a working file. */
  readonly id: string | undefined;
}

export interface ChangedFile {
  readonly before: ChangedSide | undefined;
  readonly after: ChangedSide | undefined;
}

const SUBMODULE = "160000";

/** What `git diff` finds with these arguments, renames included. */
export function changedFiles(
  git: GitRepository,
  what: readonly string[],
  paths: readonly string[] = [],
): ChangedFile[] {
  const options = ["--raw", "-z", "-M", "--no-abbrev", "--no-color", "--no-ext-diff", "--ignore-submodules"];
  const fields = git.fields(["diff", ...options, ...what, "--", ...(paths.includes("") ? [] : paths)]);
  const changes: ChangedFile[] = [];
  for (let at = 0; at < fields.length; ) {
    const [oldMode, newMode, oldId, newId, status] = fields[at++].slice(1).split(" ");
    const oldPath = fields[at++];
    const newPath = /^[RC]/.test(status) ? fields[at++] : oldPath;
    const side = (path: string, mode: string, id: string): ChangedSide | undefined =>
      /^0+$/.test(mode) || mode === SUBMODULE
        ? undefined
        : { path, mode: Number.parseInt(mode, 8), id: /^0+$/.test(id) ? undefined : id };
    const change = { before: side(oldPath, oldMode, oldId), after: side(newPath, newMode, newId) };
    if (status !== "U" && (change.before || change.after)) changes.push(change);
  }
  return changes;
}
