import { setUpGit } from "../../exchange/git/setup.js";
import { defineCommand, flag } from "../command.js";

export const command = defineCommand({
  usage: ["git-setup"],
  summary: "Make xvc the merge and diff driver for XML in a git repository",
  details: "It changes only this clone's .git/config and .git/info/attributes, and is safe to repeat.",
  options: { undo: flag("Take the setup out again") },
  examples: [["git-setup", "From now on `git merge`, `git rebase` and `git diff` understand XML"]],
  arity: [0, 0],
  run(context, _args, { undo }): void {
    const changes = setUpGit(context.cwd, !undo);
    context.printAll(changes.length > 0 ? changes : ["Nothing needed changing"]);
  },
});
