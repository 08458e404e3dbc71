import { pull } from "../../exchange/remotes/fetch.js";
import { type Answer, defineCommand, json } from "../command.js";
import { printMerge } from "../merge-output.js";
import { FAST_FORWARD_OPTIONS, fastForwardOf } from "../merging-command.js";
import { transferLines } from "../transfer-output.js";

export const command = defineCommand({
  usage: ["pull [REMOTE [BRANCH]]"],
  summary: "Fetch, and merge the remote's branch into the current one",
  options: { ...FAST_FORWARD_OPTIONS, json },
  examples: [["pull", "Catch up with origin"]],
  arity: [0, 2],
  async run(context, [remote, branch], options): Promise<Answer> {
    const result = await pull(context.repository, {
      remote,
      branch,
      fastForward: fastForwardOf(options),
      onProgress: context.progress,
    });
    if (!options.json) context.printAll(transferLines("Received", result.fetched));
    return printMerge(context, "merge", result, options.json);
  },
});
