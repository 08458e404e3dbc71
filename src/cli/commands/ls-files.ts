import { trackedFiles } from "../../repository/working/add.js";
import { status } from "../../repository/working/status.js";
import { isUnderAny } from "../../util/paths.js";
import { ANY_NUMBER, defineCommand, flag, json } from "../command.js";

export const command = defineCommand({
  usage: ["ls-files [PATH...]"],
  summary: "List the tracked files",
  details: "With no PATH, it lists those in the current folder and below.",
  options: {
    modified: flag("Only those with uncommitted changes", "m"),
    others: flag("Those that are neither tracked nor ignored", "o"),
    "exclude-standard": flag("Accepted as in git; ignored files are always left out"),
    json,
  },
  examples: [["ls-files chapters", "See what is tracked in one folder"]],
  arity: [0, ANY_NUMBER],
  stopsWithReader: true,
  run(context, args, { modified, others, json: asJson }): void {
    const { repository } = context;
    const paths = (args.length > 0 ? args : ["."]).map((path) => context.path(path));
    const found = modified || others ? status(repository) : undefined;
    const all = found
      ? [...(others ? found.untracked : []), ...(modified ? found.changes.map(({ path }) => path) : [])]
      : trackedFiles(repository);
    const listed = all.filter((path) => isUnderAny(path, paths));
    if (asJson) context.printJsonItems(listed);
    else context.printAll(listed.map((path) => context.display(path)));
  },
});
