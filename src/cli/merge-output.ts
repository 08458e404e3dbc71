import { versionLine } from "../render/log-text.js";
import { oneLine, red } from "../render/terminal.js";
import type { FileConflict, MergeResult } from "../repository/merging/merge.js";
import type { MergeKind } from "../repository/merging/merge-state.js";
import { changeLines } from "./change-lines.js";
import type { Context } from "./context.js";

export function conflictLine({ file, xpath, reason }: FileConflict): string {
  return `${red("conflict:")} ${oneLine(file)}${xpath === "/" ? "" : ` ${xpath}`}: ${reason}`;
}

/** Returns whether it was clean. */
export function printMerge(
  context: Context,
  kind: MergeKind,
  result: MergeResult,
  asJson: boolean | undefined,
): boolean {
  const { outcome, version, changes, conflicts } = result;
  if (asJson) context.printJson(result);
  else if (outcome === "up-to-date") context.print("Already up to date");
  else if (outcome === "fast-forward") context.print(`Fast-forward to ${versionLine(version)}`);
  else if (outcome === "committed") context.printAll([versionLine(version), ...changeLines(context, changes)]);
  else {
    context.printAll(conflicts.map((conflict) => conflictLine({ ...conflict, file: context.display(conflict.file) })));
    context.print(
      `Edit the files or use \`xvc resolve\`, then \`xvc commit\`; or give up with \`xvc ${kind} --abort\`.`,
    );
  }
  return outcome !== "conflicts";
}
