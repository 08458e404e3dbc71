import { revert } from "../../repository/merging/merge.js";
import { type Answer, defineCommand } from "../command.js";
import { MERGING_OPTIONS, runMerging } from "../merging-command.js";

export const command = defineCommand({
  usage: ["revert REV", "revert --continue|--abort"],
  summary: "Make a new version that undoes what an earlier one changed",
  options: MERGING_OPTIONS,
  examples: [["revert v7", "Undo the seventh version, and keep all that came after"]],
  arity: [0, 1],
  run: (context, args, options): Answer =>
    runMerging(context, "revert", args, options, (revision) => ({ result: revert(context.repository, revision) })),
});
