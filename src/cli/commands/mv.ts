import { move } from "../../repository/working/tracking.js";
import { defineCommand } from "../command.js";

export const command = defineCommand({
  usage: ["mv FROM TO"],
  summary: "Rename or move a tracked file or folder; its history follows",
  options: {},
  examples: [["mv draft.xml chapters/intro.xml", "Move the file; the next commit records that"]],
  arity: [2, 2],
  run(context, [from, to]): void {
    const moved = move(context.repository, context.path(from), context.path(to));
    context.print(`Moved ${context.display(context.path(from))} to ${context.display(moved)}`);
  },
});
