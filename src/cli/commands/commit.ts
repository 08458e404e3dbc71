import { versionLine } from "../../render/log-text.js";
import { finishText } from "../../render/terminal.js";
import { commitAsAsked } from "../../repository/working/commit.js";
import { changeLines } from "../change-lines.js";
import { ANY_NUMBER, atMostOne, defineCommand, flag, json, text, texts, usageError } from "../command.js";

export const command = defineCommand({
  usage: ["commit [PATH...]", "commit PATH --node XPATH", "commit --amend [PATH...]"],
  summary: "Store a new version",
  details:
    "A file or folder that you name becomes tracked. With no PATH, every tracked change is stored; during a merge, only the files of the merge.",
  options: {
    message: texts("Describe the version (default: a summary of the change)", "m"),
    edit: flag("Edit the message before it is stored", "e"),
    all: flag("Store every tracked change, even during a merge", "a"),
    node: text("Store only the changes to what this XPath selects, and leave the rest uncommitted"),
    amend: flag("Replace the newest version with one that has these changes too"),
    only: flag("With --amend and no PATH, change only the message", "o"),
    "no-edit": flag("Accepted as in git; --amend keeps the message unless -m or -e is given"),
    epoch: flag("Make it an epoch point, so that a later fork here changes no branch identifier"),
    raw: flag("Store malformed XML as it is"),
    author: text('Credit someone else, as "Name <email>"'),
    date: text("Use this date, in ISO 8601"),
    json,
  },
  examples: [
    ['commit catalog.xml -m "Raise prices"', "Store one file"],
    ["commit .", "Track and store everything here that is not ignored"],
    [`commit catalog.xml --node "//book[@id='bk102']"`, "Store the edits to one book"],
  ],
  arity: [0, ANY_NUMBER],
  async run(context, paths, options): Promise<void> {
    if (options.all && paths.length > 0) throw usageError("-a takes every tracked change, so it takes no PATH");
    atMostOne(options, "edit", "no-edit");
    const { editMessage } = options.edit ? await import("../editor.js") : {};
    const result = commitAsAsked(context.repository, {
      amend: options.amend,
      only: options.only,
      all: options.all,
      node: options.node,
      edit:
        editMessage &&
        ((message, changes) =>
          editMessage(
            message,
            changeLines(context, changes).map((line) => finishText(line, false)),
          )),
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
