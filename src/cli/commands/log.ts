import { logLines } from "../../render/log-text.js";
import { log } from "../../repository/log.js";
import { meansRevision, pathAtRevision } from "../arguments.js";
import { defineCommand, flag, json, wholeNumber } from "../command.js";

export const command = defineCommand({
  usage: ["log [REV] [PATH]"],
  summary: "List versions, newest first",
  details: "REV may be a range, A..B. A file is followed through renames.",
  options: {
    oneline: flag("One line for each version"),
    graph: flag("Draw the branches"),
    all: flag("Start from every branch and tag"),
    "max-count": wholeNumber("List at most this many", "n"),
    json,
  },
  examples: [["log --oneline --graph --all", "See the whole version tree"]],
  arity: [0, 2],
  paged: true,
  run(context, args, options): void {
    const start =
      args.length === 2 || (args.length === 1 && meansRevision(context, args[0])) ? args.shift() : undefined;
    const file = args.length > 0 ? pathAtRevision(context, args[0]) : undefined;
    const selection = {
      revision: file?.revision ?? start,
      path: file?.path,
      all: options.all,
      limit: options["max-count"],
    };
    const versions = log(context.repository, selection);
    if (options.json) context.printJson(versions);
    else context.printAll(logLines(versions, options));
  },
});
