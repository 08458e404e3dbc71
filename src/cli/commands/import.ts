import { importGit } from "../../exchange/git/import.js";
import { plural } from "../../util/collections.js";
import { ANY_NUMBER, defineCommand, json, usageError } from "../command.js";
import { isTerminal } from "../terminal-io.js";

const MAX_LISTED_NAMES = 8;

export const command = defineCommand({
  usage: ["import GIT_DIR [PATH...]", "import < STREAM"],
  summary: "Bring history in from git",
  details: "With no GIT_DIR, it reads the output of `git fast-export`. Importing again brings only what is new.",
  options: { json },
  examples: [["import ../manuals docs/", "Take the history of one folder of a git repository"]],
  arity: [0, ANY_NUMBER],
  run(context, [folder, ...paths], options): void {
    if (folder === undefined && isTerminal(context.io.input))
      throw usageError("name a git repository, or pipe `git fast-export --all` in");
    const source = folder === undefined ? { descriptor: context.io.input } : { folder: context.resolve(folder), paths };
    const result = importGit(context.repository, source, { onProgress: context.progress });
    const { imported, known, names } = result;
    const moved = names.length > MAX_LISTED_NAMES ? `${names.length} branches and tags` : names.join(", ");
    if (options.json) context.printJson(result);
    else
      context.print(
        `Imported ${plural(imported, "new version")}${known > 0 ? `, with ${known} here already` : ""}${moved && `; updated ${moved}`}`,
      );
  },
});
