import { abortMerge, type MergeOptions, type MergeResult } from "../repository/merging/merge.js";
import type { MergeKind } from "../repository/merging/merge-state.js";
import { atMostOne, flag, json, usageError } from "./command.js";
import type { Context } from "./context.js";
import { printMerge } from "./merge-output.js";

export const MERGING_OPTIONS = { abort: flag("Give up the one in progress, and put the files back"), json } as const;

export const FAST_FORWARD_OPTIONS = {
  "no-ff": flag("Make a merge version even where a fast-forward would do"),
  "ff-only": flag("Refuse anything but a fast-forward"),
} as const;

export function fastForwardOf(options: Readonly<Record<string, unknown>>): MergeOptions["fastForward"] {
  atMostOne(options, "no-ff", "ff-only");
  return options["no-ff"] ? "never" : options["ff-only"] ? "only" : undefined;
}

/** What `merge`, `revert` and `cherry-pick` have in common: a revision, or `--abort`. */
export function runMerging(
  context: Context,
  kind: MergeKind,
  [revision]: readonly string[],
  options: { readonly abort?: boolean | undefined; readonly json?: boolean | undefined },
  start: (revision: string) => MergeResult,
): boolean {
  if (options.abort ? revision !== undefined : revision === undefined)
    throw usageError(`usage: xvc ${kind} REV, or xvc ${kind} --abort`);
  if (!options.abort) return printMerge(context, kind, start(revision), options.json);
  context.print(`The ${abortMerge(context.repository)} is given up`);
  return true;
}
