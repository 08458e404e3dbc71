import { shortHash } from "../../render/log-text.js";
import { oneLine, table, yellow } from "../../render/terminal.js";
import { listTags } from "../../repository/names/list-names.js";
import { createTag, deleteTag } from "../../repository/names/names.js";
import { subjectOf } from "../../repository/reading/version-info.js";
import { defineCommand, flag, json, text, usageError } from "../command.js";
import { editMessage } from "../editor.js";

export const command = defineCommand({
  usage: ["tag", "tag NAME [REV]", "tag -d NAME"],
  summary: "List, make or delete tags",
  options: {
    delete: flag("Delete a tag", "d"),
    annotate: flag("Record who made it, with a message from -m or the editor", "a"),
    message: text("Annotate the tag with this message", "m"),
    list: flag("List the tags, as with no NAME", "l"),
    json,
  },
  examples: [["tag print-edition v12", "Name the twelfth version"]],
  arity: [0, 2],
  run(context, args, options): void {
    const { repository } = context;
    if (args.length === 0 && (options.delete || options.annotate || options.message !== undefined))
      throw usageError("the name of a tag is missing");
    if (options.list && args.length > 0) throw usageError(`unexpected argument "${args[0]}"`);
    const message =
      options.message ??
      (options.annotate && !options.delete ? editMessage("", [`Describe the tag ${oneLine(args[0])}.`]) : undefined);
    if (options.delete) for (const name of args) deleteTag(repository, name);
    else if (args.length > 0) createTag(repository, args[0], { revision: args[1], message });
    else if (options.json) context.printJson(listTags(repository));
    else {
      const tags = listTags(repository);
      context.printAll(
        table(
          tags.map((tag) => [
            tag.name,
            context.nameOf(tag.hash) ?? "",
            yellow(shortHash(tag.hash)),
            subjectOf(tag.message ?? ""),
          ]),
        ),
      );
    }
  },
});
