import { type Answer, atMostOne, defineCommand, flag, text, usageError } from "../command.js";
import { AUTOSTASH_OPTION, switchTo } from "../switching.js";

export const command = defineCommand({
  usage: ["switch BRANCH", "switch -c NAME [REV]", "switch --detach [REV]"],
  summary: "Switch to another branch",
  details: "BRANCH may be - for the one before. Edits to files that do not differ between the two are carried along.",
  options: {
    create: text("Fork a branch with this name, and switch to it", "c"),
    detach: flag("Go to a version without a branch", "d"),
    ...AUTOSTASH_OPTION,
    force: flag("Drop uncommitted changes; `xvc undo` brings them back", "f"),
  },
  examples: [
    ["switch -c spring", "Start the branch spring here"],
    ["switch main --autostash", "Take your edits along, even to a file that differs there"],
  ],
  arity: [0, 1],
  run(context, [revision], options): Answer {
    atMostOne(options, "create", "detach");
    const { create: newBranch, detach, force, autostash } = options;
    if (revision === undefined && newBranch === undefined && !detach)
      throw usageError("name a branch", "`xvc branch` lists them");
    const target = detach ? "version" : newBranch === undefined ? "branch" : undefined;
    return switchTo(context, revision ?? "HEAD", { newBranch, force, autostash, target });
  },
});
