import { addFiles } from "../../repository/working/add.js";
import { ANY_NUMBER, defineCommand, flag, usageError } from "../command.js";

export const command = defineCommand({
  usage: ["add PATH...", "add -A"],
  summary: "Track files, so that the next commit stores them",
  details:
    "There is no staging area: a commit takes each file as it then is. During a merge, this also says that a file is resolved.",
  options: {
    all: flag("With no PATH, take the whole repository", "A"),
    update: flag("Take only files that are tracked already", "u"),
    force: flag("Accepted as in git; a file that you name is tracked even if it is ignored", "f"),
    verbose: flag("List the files that are newly tracked", "v"),
  },
  examples: [["add chapters", "Track all in the folder that is not ignored"]],
  arity: [0, ANY_NUMBER],
  run(context, args, { all, update, verbose }): void {
    if (args.length === 0 && !all && !update)
      throw usageError("name a file or folder", "`xvc add .` tracks everything here");
    const { repository } = context;
    const added = addFiles(repository, args.length > 0 ? args.map((path) => context.path(path)) : [""], {
      trackedOnly: update,
    });
    if (verbose) context.printAll(added.map((path) => `Tracking ${context.display(path)}`));
  },
});
