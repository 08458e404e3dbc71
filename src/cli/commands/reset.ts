import { existsSync } from "node:fs";
import { versionLine } from "../../render/log-text.js";
import { isInHead } from "../../repository/reading/history.js";
import { unaddFiles } from "../../repository/working/add.js";
import { reset } from "../../repository/working/reset.js";
import { ANY_NUMBER, atMostOne, defineCommand, flag, usageError } from "../command.js";

export const command = defineCommand({
  usage: ["reset [--soft|--hard] [REV]", "reset PATH..."],
  summary: "Move the current branch to another version",
  details:
    "The working files stay, and those that the version lacks are no longer tracked. With PATH, it takes back `xvc add`.",
  options: {
    soft: flag("Keep every file tracked, so that a commit stores the same files again"),
    mixed: flag("The default"),
    hard: flag("Make the working files those of the version; `xvc undo` brings them back"),
  },
  examples: [
    ["reset --soft HEAD~3", "Take back three versions, to commit them as one"],
    ["reset --hard", "Drop all uncommitted changes"],
  ],
  arity: [0, ANY_NUMBER],
  run(context, args, options): void {
    atMostOne(options, "soft", "mixed", "hard");
    const { repository, history } = context;
    const mode = options.hard ? "hard" : options.soft ? "soft" : "mixed";
    const isPath = (argument: string): boolean =>
      !history.hasRevision(argument) &&
      (existsSync(context.resolve(argument)) || isInHead(history, context.path(argument)));
    const revision = args.length === 0 || isPath(args[0]) ? "HEAD" : (args.shift() as string);
    if (args.length > 0 && (mode !== "mixed" || revision !== "HEAD"))
      throw usageError(
        "a reset is of the whole branch, and not of a file",
        `use \`xvc restore --source ${revision} PATH\``,
      );
    if (args.length > 0)
      unaddFiles(
        repository,
        args.map((path) => context.path(path)),
      );
    else if (mode === "mixed" && revision === "HEAD" && !history.hasRevision(revision)) unaddFiles(repository, [""]);
    else context.print(`HEAD is at ${versionLine(reset(repository, revision, mode), context.nameOf)}`);
  },
});
