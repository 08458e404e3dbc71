import { unaddFiles } from "../../repository/working/add.js";
import { restoreFiles, restoreNodes } from "../../repository/working/reset.js";
import { plural } from "../../util/collections.js";
import { ANY_NUMBER, atMostOne, defineCommand, flag, text, usageError } from "../command.js";

export const command = defineCommand({
  usage: ["restore PATH... [--source REV]", "restore PATH --node XPATH [--source REV]"],
  summary: "Put files, or single nodes, back as a version has them",
  details: "`xvc undo` brings back what it overwrites.",
  options: {
    source: text("The version to take them from (default HEAD)", "s"),
    node: text("Only what this XPath selects, even if it has been deleted since"),
    staged: flag("Only take back `xvc add`, and leave the files alone", "S"),
    worktree: flag("With --staged, put the files back too", "W"),
  },
  examples: [
    ["restore catalog.xml", "Drop your edits to the file"],
    [`restore catalog.xml --node "//book[@id='bk102']" -s v3`, "Bring back one book"],
  ],
  arity: [1, ANY_NUMBER],
  run(context, args, options): void {
    atMostOne(options, "node", "staged");
    const { repository } = context;
    const [paths, { source, node }] = [args.map((path) => context.path(path)), options];
    if (options.staged && !options.worktree) {
      atMostOne(options, "staged", "source");
      unaddFiles(repository, paths);
    } else if (node === undefined) {
      const restored = restoreFiles(repository, paths, source);
      if (restored.length > 0)
        context.print(
          `Restored ${restored.length === 1 ? context.display(restored[0]) : plural(restored.length, "file")}`,
        );
    } else {
      if (paths.length > 1) throw usageError("--node takes one file");
      restoreNodes(repository, paths[0], node, source);
      context.print(`Restored ${node} in ${context.display(paths[0])}`);
    }
  },
});
