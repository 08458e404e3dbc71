import { placeOfConflict } from "../render/conflict-text.js";
import { versionLine } from "../render/log-text.js";
import { oneLine, red, yellow } from "../render/terminal.js";
import type { Carried } from "../repository/merging/autostash.js";
import type { MergeResult } from "../repository/merging/merge.js";
import type { MergeKind } from "../repository/merging/merge-state.js";
import type { RebaseResult } from "../repository/merging/rebase.js";
import type { FileConflict, FileResolution } from "../repository/merging/replay.js";
import { truncate } from "../util/words.js";
import { changeLines } from "./change-lines.js";
import type { Context } from "./context.js";

const MAX_SHOWN_VALUE = 60;

export function conflictLine(conflict: FileConflict): string {
  return `${red("conflict:")} ${oneLine(conflict.file)}${placeOfConflict(conflict)}: ${conflict.reason}`;
}

export function resolutionLine({ file, xpath, policy, taken, ours, theirs }: FileResolution): string {
  const [kept, dropped] = (taken === "ours" ? [ours, theirs] : [theirs, ours]).map((value) =>
    truncate(oneLine(value), MAX_SHOWN_VALUE),
  );
  return `${yellow("settled:")} ${oneLine(file)} ${xpath}: took ${kept} over ${dropped}, by the rule "${policy}"`;
}

function printConflicts(context: Context, conflicts: readonly FileConflict[]): void {
  context.printAll(conflicts.map((conflict) => conflictLine({ ...conflict, file: context.display(conflict.file) })));
}

function printResolved(context: Context, resolved: readonly FileResolution[]): void {
  context.printAll(resolved.map((own) => resolutionLine({ ...own, file: context.display(own.file) })));
}

/** What is left to do once no conflict remains. */
export function whatFinishes(kind: MergeKind | undefined): string {
  if (kind === "rebase") return "All is resolved; `xvc rebase --continue` goes on";
  return kind === undefined
    ? "All is resolved; `xvc stash drop` drops the stash"
    : "All is resolved; `xvc commit` finishes";
}

const CARRIED = {
  merged: "Your uncommitted changes were merged in",
  conflicts: "Edit the files or use `xvc resolve`. The changes are also kept as a stash, until `xvc stash drop`.",
  waiting: "Your uncommitted changes are stashed. Once this is finished, `xvc stash pop` brings them back.",
};

/** Returns whether the uncommitted changes have no conflicts. Beside JSON, this goes to standard error. */
export function printCarried(context: Context, carried: Carried | undefined, asJson?: boolean): boolean {
  if (!carried) return true;
  if (asJson) context.note(CARRIED[carried.outcome]);
  else {
    printConflicts(context, carried.conflicts);
    context.print(CARRIED[carried.outcome]);
  }
  return carried.outcome !== "conflicts";
}

/** Returns whether it ran to its end. */
export function printRebase(context: Context, result: RebaseResult, asJson: boolean | undefined): boolean {
  const { outcome, version, stoppedAt, conflicts, resolved, dropped } = result;
  if (asJson) context.printJson(result);
  else {
    context.printAll(
      dropped.map((own) => `Left out, as its changes are there already: ${versionLine(own, context.nameOf)}`),
    );
    printResolved(context, resolved);
    if (stoppedAt) context.print(`Stopped at ${versionLine(stoppedAt, context.nameOf)}`);
    else
      context.print(
        outcome === "up-to-date" ? "Already up to date" : `Rebased, and now at ${versionLine(version, context.nameOf)}`,
      );
    printConflicts(context, conflicts);
    if (stoppedAt)
      context.print("Edit the files or use `xvc resolve`, then `xvc rebase --continue`; or use --skip or --abort.");
  }
  return outcome !== "conflicts";
}

/** Returns whether it was clean. */
export function printMerge(
  context: Context,
  kind: MergeKind,
  result: MergeResult,
  asJson: boolean | undefined,
): boolean {
  const { outcome, version, changes, conflicts, resolved = [] } = result;
  if (!asJson) printResolved(context, resolved);
  if (asJson) context.printJson(result);
  else if (outcome === "up-to-date") context.print("Already up to date");
  else if (outcome === "fast-forward") context.print(`Fast-forward to ${versionLine(version, context.nameOf)}`);
  else if (outcome === "committed")
    context.printAll([versionLine(version, context.nameOf), ...changeLines(context, changes)]);
  else {
    printConflicts(context, conflicts);
    context.print(
      `Edit the files or use \`xvc resolve\`, then \`xvc commit\`; or give up with \`xvc ${kind} --abort\`.`,
    );
  }
  return outcome !== "conflicts";
}
