import { mergeCarrying } from "../../repository/merging/merge.js";
import { type Answer, defineCommand, text } from "../command.js";
import { FAST_FORWARD_OPTIONS, fastForwardOf, MERGING_OPTIONS, runMerging } from "../merging-command.js";
import { AUTOSTASH_OPTION } from "../switching.js";

export const command = defineCommand({
  usage: ["merge REV", "merge --continue|--abort"],
  summary: "Merge another branch or version into the current one",
  options: {
    message: text("Describe the merge", "m"),
    ...FAST_FORWARD_OPTIONS,
    ...AUTOSTASH_OPTION,
    ...MERGING_OPTIONS,
  },
  examples: [["merge spring", "Bring in what was done on the branch spring"]],
  arity: [0, 1],
  run(context, args, options): Answer {
    const fastForward = fastForwardOf(options);
    return runMerging(context, "merge", args, options, (revision) =>
      mergeCarrying(context.repository, revision, { message: options.message, fastForward }, options.autostash),
    );
  },
});
