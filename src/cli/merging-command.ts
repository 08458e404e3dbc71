import type { InferredOptionTypes } from "yargs";
import type { Autostashed } from "../repository/merging/autostash.js";
import { abortMerge, type MergeOptions, type MergeResult } from "../repository/merging/merge.js";
import { inProgress, type MergeKind, noMergeInProgress } from "../repository/merging/merge-state.js";
import { kindOfMerge } from "../repository/merging/unresolved.js";
import { commit } from "../repository/working/commit.js";
import { atMostOne, flag, json, usageError } from "./command.js";
import type { Context } from "./context.js";
import { printCarried, printMerge } from "./merge-output.js";

export const MERGING_OPTIONS = {
  continue: flag("Commit the one in progress, once its conflicts are resolved"),
  abort: flag("Give up the one in progress, and put the files back"),
  json,
} as const;

export const FAST_FORWARD_OPTIONS = {
  "no-ff": flag("Make a merge version even where a fast-forward would do"),
  "ff-only": flag("Refuse anything but a fast-forward"),
} as const;

export function fastForwardOf(options: Readonly<Record<string, unknown>>): MergeOptions["fastForward"] {
  atMostOne(options, "no-ff", "ff-only");
  return options["no-ff"] ? "never" : options["ff-only"] ? "only" : undefined;
}

/** What `merge`, `revert` and `cherry-pick` have in common: a revision, `--continue` or `--abort`. */
export function runMerging(
  context: Context,
  kind: MergeKind,
  [revision]: readonly string[],
  options: Partial<InferredOptionTypes<typeof MERGING_OPTIONS>>,
  start: (revision: string) => Autostashed<MergeResult>,
): boolean {
  atMostOne(options, "continue", "abort");
  if (options.abort || options.continue ? revision !== undefined : revision === undefined)
    throw usageError(`usage: xvc ${kind} REV, or xvc ${kind} --continue or --abort`);
  if (options.abort) context.print(`The ${abortMerge(context.repository)} is given up`);
  else if (options.continue) {
    const found = kindOfMerge(context.repository);
    if (found === undefined) throw noMergeInProgress();
    if (found === "rebase" || found === "stash") throw inProgress(found);
    const { version, changes } = commit(context.repository);
    printMerge(context, kind, { outcome: "committed", version, changes, conflicts: [] }, options.json);
  } else {
    const { result, carried } = start(revision);
    const isClean = printMerge(context, kind, result, options.json);
    return printCarried(context, carried, options.json) && isClean;
  }
  return true;
}
