import { versionLine } from "../../render/log-text.js";
import { commit } from "../../repository/working/commit.js";
import { changeLines } from "../change-lines.js";
import { ANY_NUMBER, defineCommand, flag, json, text, texts } from "../command.js";

export const command = defineCommand({
  usage: ["commit [PATH...]"],
  summary: "Store a new version",
  details:
    "A file or folder that you name becomes tracked. With no PATH, every tracked change is stored; during a merge, only the files of the merge.",
  options: {
    message: texts("Describe the version (default: a summary of the change)", "m"),
    epoch: flag("Make it an epoch point, so that a later fork here changes no branch identifier"),
    raw: flag("Store malformed XML as it is"),
    author: text('Credit someone else, as "Name <email>"'),
    date: text("Use this date, in ISO 8601"),
    json,
  },
  examples: [
    ['commit catalog.xml -m "Raise prices"', "Store one file"],
    ["commit .", "Track and store everything here that is not ignored"],
  ],
  arity: [0, ANY_NUMBER],
  run(context, paths, options): void {
    const result = commit(context.repository, {
      paths: paths.map((path) => context.path(path)),
      message: options.message?.join("\n\n"),
      epoch: options.epoch,
      raw: options.raw,
      author: options.author,
      date: options.date === undefined ? undefined : new Date(options.date),
    });
    if (options.json) context.printJson(result);
    else context.printAll([versionLine(result.version, context.nameOf), ...changeLines(context, result.changes)]);
  },
});
