import { exportGit } from "../../exchange/git/export.js";
import { defineCommand, usageError } from "../command.js";

export const command = defineCommand({
  usage: ["export"],
  summary: "Write all branches and tags as a stream for `git fast-import`",
  details: "Unsigned history that came from git goes back with the same commit ids.",
  options: {},
  examples: [["export | git -C ../copy fast-import", "Fill an empty git repository"]],
  arity: [0, 0],
  stopsWithReader: true,
  async run(context): Promise<void> {
    if (context.io.outIsTerminal())
      throw usageError("the stream is not for a terminal", "pipe it into `git fast-import`, or into a file");
    for await (const piece of exportGit(context.repository)) context.writeExactly(piece);
  },
});
