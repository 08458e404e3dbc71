import { shortHash } from "../../render/log-text.js";
import { dim, oneLine } from "../../render/terminal.js";
import { listOperations, undo } from "../../repository/upkeep/undo.js";
import { plural } from "../../util/collections.js";
import { defineCommand, flag, json } from "../command.js";

/** A commit is recorded with its number, which may by now be that of another version. */
function described(description: string): string {
  return oneLine(description.replace(/^commit v\d+:/, "commit:"));
}

export const command = defineCommand({
  usage: ["undo", "undo --list"],
  summary: "Take back the last command that changed a name or a working file",
  details:
    "It can be repeated. It restores the bytes that the command overwrote; a commit's changes stay in your files.",
  options: { list: flag("Show what it would take back, next first", "l"), json },
  examples: [["undo", "Bring back the edits that `checkout --force` overwrote"]],
  arity: [0, 0],
  paged: true,
  run(context, _args, options): void {
    if (options.list) {
      const operations = listOperations(context.repository);
      if (options.json) context.printJson(operations);
      else
        context.printAll(
          operations.map(
            ({ date, description }) =>
              `${dim(`${date.slice(0, 19).replace("T", " ")} UTC`)}  ${described(description)}`,
          ),
        );
      return;
    }
    const result = undo(context.repository);
    const files =
      result.restoredFiles.length > 0 ? [`  restored ${plural(result.restoredFiles.length, "working file")}`] : [];
    const branches = result.left.slice(0, 5).map(({ branch, hash }) => `  ${branch} was at ${shortHash(hash)}`);
    if (options.json) context.printJson(result);
    else context.printAll([`Took back: ${described(result.description)}`, ...branches, ...files]);
  },
});
