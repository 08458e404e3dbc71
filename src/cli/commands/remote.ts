import { absoluteUrl, addRemote, listRemotes, removeRemote } from "../../exchange/remotes/settings.js";
import { oneLine, table } from "../../render/terminal.js";
import { defineCommand, flag, json, usageError } from "../command.js";

const USAGE = ["remote", "remote add NAME URL", "remote remove NAME"];

export const command = defineCommand({
  usage: USAGE,
  summary: "List, add or remove remotes",
  details: "A URL is a folder, or postgres://USER@HOST/DATABASE.",
  options: { verbose: flag("Accepted for git's sake: URLs are always shown", "v"), json },
  examples: [["remote add origin /shared/manuals", "Name a repository to push to"]],
  arity: [0, 3],
  run(context, [action, name, url], options): void {
    const { repository } = context;
    if (action === undefined && options.json) context.printJson(listRemotes(repository));
    else if (action === undefined)
      context.printAll(table(listRemotes(repository).map((remote) => [remote.name, oneLine(remote.url)])));
    else if (action === "add" && url !== undefined) addRemote(repository, name, absoluteUrl(url, context.cwd));
    else if (/^(remove|rm)$/.test(action) && name !== undefined && url === undefined) removeRemote(repository, name);
    else throw usageError(`usage: xvc ${USAGE.join(", or xvc ")}`);
  },
});
