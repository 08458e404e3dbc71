import { cherryPick } from "../../repository/merging/merge.js";
import { type Answer, defineCommand } from "../command.js";
import { MERGING_OPTIONS, runMerging } from "../merging-command.js";

export const command = defineCommand({
  usage: ["cherry-pick REV", "cherry-pick --continue|--abort"],
  summary: "Make a new version with what one other version changed",
  options: MERGING_OPTIONS,
  examples: [["cherry-pick spring:v5", "Take one change from the branch spring"]],
  arity: [0, 1],
  run: (context, args, options): Answer =>
    runMerging(context, "cherry-pick", args, options, (revision) => ({
      result: cherryPick(context.repository, revision),
    })),
});
