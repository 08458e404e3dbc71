import { oneLine } from "../../render/terminal.js";
import { type Status, status } from "../../repository/working/status.js";
import { isUnderAny } from "../../util/paths.js";
import { ANY_NUMBER, atMostOne, defineCommand, flag, json } from "../command.js";
import { printStatus, shortBranchLine, shortLines } from "../status-output.js";

function limitedTo(found: Status, paths: readonly string[]): Status {
  const isWanted = ({ path, from = path }: { path: string; from?: string }): boolean =>
    isUnderAny(path, paths) || isUnderAny(from, paths);
  const { changes, untracked, unresolved, renamedByHand, leftOut } = found;
  return {
    ...found,
    changes: changes.filter(isWanted),
    untracked: untracked.filter((path) => isWanted({ path })),
    unresolved: unresolved.filter(isWanted),
    renamedByHand: renamedByHand?.filter(isWanted),
    leftOut: leftOut?.filter(isWanted),
  };
}

export const command = defineCommand({
  usage: ["status [PATH...]"],
  summary: "Show which working files differ from the current version",
  options: {
    short: flag("One line for each file, with git's codes", "s"),
    porcelain: flag("The same, with paths from the root"),
    branch: flag("Start a short status with the branch", "b"),
    json,
  },
  examples: [["status", "See what `xvc commit` would store"]],
  arity: [0, ANY_NUMBER],
  run(context, args, options): void {
    atMostOne(options, "short", "porcelain", "json");
    const found = limitedTo(
      status(context.repository),
      args.map((path) => context.path(path)),
    );
    if (options.json) context.printJson(found);
    else if (!options.short && !options.porcelain) printStatus(context, found);
    else {
      if (options.branch) context.print(shortBranchLine(found));
      context.printAll(shortLines(found, options.porcelain ? oneLine : (path): string => context.display(path)));
    }
  },
});
