import { abortMerge, type MergeResult } from "../repository/merge.js";
import type { MergeKind } from "../repository/merge-state.js";
import { flag, json, usageError } from "./command.js";
import type { Context } from "./context.js";
import { printMerge } from "./merge-output.js";

export const MERGING_OPTIONS = { abort: flag("Give up the one in progress, and put the files back"), json } as const;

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
