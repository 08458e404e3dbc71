import { merge } from "../../repository/merge.js";
import { type Answer, atMostOne, defineCommand, flag, text } from "../command.js";
import { MERGING_OPTIONS, runMerging } from "../merging-command.js";

export const command = defineCommand({
  usage: ["merge REV", "merge --abort"],
  summary: "Merge another branch or version into the current one",
  options: {
    message: text("Describe the merge", "m"),
    "no-ff": flag("Make a merge version even where a fast-forward would do"),
    "ff-only": flag("Refuse anything but a fast-forward"),
    ...MERGING_OPTIONS,
  },
  examples: [["merge spring", "Bring in what was done on the branch spring"]],
  arity: [0, 1],
  run(context, args, options): Answer {
    atMostOne(options, "no-ff", "ff-only");
    const fastForward = options["no-ff"] ? "never" : options["ff-only"] ? "only" : undefined;
    return runMerging(context, "merge", args, options, (revision) =>
      merge(context.repository, revision, { message: options.message, fastForward }),
    );
  },
});
