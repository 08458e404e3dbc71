import { placeOfConflict } from "../render/conflict-text.js";
import { versionLine } from "../render/log-text.js";
import { oneLine, red, yellow } from "../render/terminal.js";
import type { FileConflict, FileResolution, MergeResult } from "../repository/merging/merge.js";
import type { MergeKind } from "../repository/merging/merge-state.js";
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

/** Returns whether it was clean. */
export function printMerge(
  context: Context,
  kind: MergeKind,
  result: MergeResult,
  asJson: boolean | undefined,
): boolean {
  const { outcome, version, changes, conflicts, resolved = [] } = result;
  if (!asJson) context.printAll(resolved.map((own) => resolutionLine({ ...own, file: context.display(own.file) })));
  if (asJson) context.printJson(result);
  else if (outcome === "up-to-date") context.print("Already up to date");
  else if (outcome === "fast-forward") context.print(`Fast-forward to ${versionLine(version, context.nameOf)}`);
  else if (outcome === "committed")
    context.printAll([versionLine(version, context.nameOf), ...changeLines(context, changes)]);
  else {
    context.printAll(conflicts.map((conflict) => conflictLine({ ...conflict, file: context.display(conflict.file) })));
    context.print(
      `Edit the files or use \`xvc resolve\`, then \`xvc commit\`; or give up with \`xvc ${kind} --abort\`.`,
    );
  }
  return outcome !== "conflicts";
}
