import { blameLines } from "../../render/blame-text.js";
import { blameEntries, blameTree } from "../../repository/reading/blame.js";
import { pathAtRevision } from "../arguments.js";
import { defineCommand, json, text } from "../command.js";

export const command = defineCommand({
  usage: ["blame PATH[@REV]"],
  summary: "Show who last changed each node, and when",
  details: "Reformatting and moving take no blame, and neither does a merge for what it brought in.",
  options: { node: text("Only the nodes that this XPath selects"), json },
  examples: [[`blame catalog.xml --node "//book[@id='bk102']"`, "See who set each part of one book"]],
  arity: [1, 1],
  stopsWithReader: true,
  paged: true,
  run(context, [argument], options): void {
    const { path, revision } = pathAtRevision(context, argument);
    const blamed = blameTree(context.history, path, { revision, node: options.node });
    if (options.json) context.printJsonItems(blameEntries(blamed));
    else {
      // Inside git, its own commit ids are what the next command will want.
      const nameOf = context.inRepository ? context.nameOf : (): undefined => undefined;
      context.printAll(blameLines(blamed, nameOf, context.columns, context.colour));
    }
  },
});
