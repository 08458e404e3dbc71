import { push } from "../../exchange/remotes/push.js";
import { ANY_NUMBER, atMostOne, defineCommand, flag, json, usageError } from "../command.js";
import { transferLines } from "../transfer-output.js";

export const command = defineCommand({
  usage: ["push [REMOTE [NAME...]]"],
  summary: "Send the current branch, or the named branches and tags, to a remote",
  options: {
    all: flag("Send every branch"),
    tags: flag("Send every tag"),
    delete: flag("Delete the names on the remote", "d"),
    force: flag("Drop versions from the remote's branch, if you have fetched them all", "f"),
    "set-upstream": flag("Use this remote for these branches from now on", "u"),
    json,
  },
  examples: [["push", "Send the current branch to origin"]],
  arity: [0, ANY_NUMBER],
  async run(context, [remote, ...names], options): Promise<void> {
    for (const other of ["all", "tags"]) atMostOne(options, "delete", other);
    if (options.delete && names.length === 0) throw usageError("usage: xvc push --delete REMOTE NAME...");
    const result = await push(context.repository, {
      remote,
      names,
      allBranches: options.all,
      allTags: options.tags,
      delete: options.delete,
      force: options.force,
      setUpstream: options["set-upstream"],
      onProgress: context.progress,
    });
    if (options.json) context.printJson(result);
    else context.printAll(result.names.length > 0 ? transferLines("Sent", result) : ["Already up to date"]);
  },
});
