import { setUpGit } from "../../in-git/setup.js";
import { atMostOne, defineCommand, flag } from "../command.js";

export const command = defineCommand({
  usage: ["git-setup [--global | --shared]"],
  summary: "Make xvc git's merge and diff driver for XML",
  details:
    "By default it changes only this clone's git folder. It is safe to repeat, and a project's own attributes win.",
  options: {
    global: flag("Do it for all your repositories"),
    shared: flag("List the file types in .gitattributes, for you to commit"),
    undo: flag("Take the setup out again"),
  },
  examples: [["git-setup", "From now on `git merge`, `git rebase` and `git diff` understand XML"]],
  arity: [0, 0],
  run(context, _args, options): void {
    atMostOne(options, "global", "shared");
    const changes = setUpGit(
      context.cwd,
      options.global ? "global" : options.shared ? "shared" : "clone",
      !options.undo,
    );
    context.printAll(changes.length > 0 ? changes : ["Nothing needed changing"]);
  },
});
