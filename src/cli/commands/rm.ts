import { remove } from "../../repository/working/tracking.js";
import { ANY_NUMBER, defineCommand, flag } from "../command.js";

export const command = defineCommand({
  usage: ["rm PATH..."],
  summary: "Remove tracked files, from the next version on",
  options: {
    cached: flag("Stop tracking them, but keep the working files"),
    force: flag("Remove them even if no version holds their bytes", "f"),
    recursive: flag("Accepted as in git; folders are always removed whole", "r"),
  },
  examples: [["rm draft.xml", "Remove the file; the next commit records that"]],
  arity: [1, ANY_NUMBER],
  run(context, args, { cached, force }): void {
    const paths = args.map((path) => context.path(path));
    for (const path of remove(context.repository, paths, { keepFiles: cached, force })) {
      context.print(`${cached ? "Stopped tracking" : "Removed"} ${context.display(path)}`);
    }
  },
});
