import { shortHash } from "../../render/log-text.js";
import { table, yellow } from "../../render/terminal.js";
import { listTags } from "../../repository/names/list-names.js";
import { createTag, deleteTag } from "../../repository/names/names.js";
import { subjectOf } from "../../repository/reading/version-info.js";
import { defineCommand, flag, json, text, usageError } from "../command.js";

export const command = defineCommand({
  usage: ["tag", "tag NAME [REV]", "tag -d NAME"],
  summary: "List, make or delete tags",
  options: { delete: flag("Delete a tag", "d"), message: text("Annotate the tag", "m"), json },
  examples: [["tag print-edition v12", "Name the twelfth version"]],
  arity: [0, 2],
  run(context, args, options): void {
    const { repository } = context;
    if (args.length === 0 && (options.delete || options.message !== undefined))
      throw usageError("the name of a tag is missing");
    if (options.delete) for (const name of args) deleteTag(repository, name);
    else if (args.length > 0) createTag(repository, args[0], { revision: args[1], message: options.message });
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
