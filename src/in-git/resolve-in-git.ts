import { XvcError } from "../errors.js";
import type { Conflict } from "../merge/draft.js";
import type { Resolution } from "../merge/values/two-values.js";
import type { ResolveOptions } from "../repository/merging/resolve.js";
import type { GitRepository } from "./git-repository.js";
import { RemergedFile, unmergedFiles } from "./stopped-merge.js";

export interface GitResolution {
  readonly path: string;
  /** "edited" and "for git" are files that were left alone. */
  readonly outcome: "resolved" | "conflicts" | "edited" | "for git";
  readonly conflicts: readonly Conflict[];
  readonly resolved: readonly Resolution[];
}

/** Merges git's conflicted files again, takes a side if one is given, and stages those that are then clean. */
export function resolveInGit(git: GitRepository, { paths = [], take, node }: ResolveOptions): GitResolution[] {
  const files = unmergedFiles(git, paths);
  if (files.length === 0)
    throw new XvcError("nothing-to-do", `git has no conflicts${paths.length > 0 ? " there" : ""}`);
  // Nothing is written until all has been worked out, so that an error changes nothing.
  const plans = files.map((file) => {
    const remerged = RemergedFile.of(git, file);
    const current = remerged?.current();
    const taken = current && (take ? remerged?.taking(current, take, node) : current);
    return { path: file.path, remerged, taken };
  });
  const hasEdited = plans.some(({ remerged, taken }) => remerged && !taken);
  if (node !== undefined && !hasEdited && !plans.some(({ taken }) => taken?.count))
    throw new XvcError("nothing-to-do", `there is no conflict at ${node}`);
  return plans.map(({ path, remerged, taken }) => {
    if (!remerged || !taken) return { path, outcome: remerged ? "edited" : "for git", conflicts: [], resolved: [] };
    const conflicts = taken.open;
    remerged.save(taken);
    const outcome = conflicts.length === 0 ? "resolved" : "conflicts";
    return { path, outcome, conflicts, resolved: remerged.merged.resolved ?? [] };
  });
}
