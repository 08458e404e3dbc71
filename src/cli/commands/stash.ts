import { oneLine, yellow } from "../../render/terminal.js";
import { dropStash, listStashes, popStash, pushStash } from "../../repository/merging/stash.js";
import { plural } from "../../util/collections.js";
import { ANY_NUMBER, type Answer, defineCommand, flag, json, text, usageError } from "../command.js";
import type { Context } from "../context.js";
import { printCarried } from "../merge-output.js";

function indexIn(args: readonly string[]): number {
  const [, plain, braced] = /^(?:(\d+)|stash@\{(\d+)\})$/.exec(args[0] ?? "0") ?? [];
  if (args.length > 1 || (plain ?? braced) === undefined)
    throw usageError("name one stash, as stash@{1} or 1", "`xvc stash list` lists them");
  return Number(plain ?? braced);
}

function list(context: Context, asJson: boolean | undefined): void {
  const stashes = listStashes(context.repository);
  if (asJson)
    context.printJson(
      stashes.map(({ base, message, date, files }) => ({ base, message, date, paths: files.map(({ path }) => path) })),
    );
  else context.printAll(stashes.map(({ message }, at) => `${yellow(`stash@{${at}}`)}: ${oneLine(message)}`));
}

export const command = defineCommand({
  usage: ["stash [push [PATH...]]", "stash pop|apply|drop [STASH]", "stash list"],
  summary: "Put uncommitted changes aside, and bring them back",
  details:
    "pop merges a stash into the working files by structure, and drops it unless it has conflicts. apply always keeps it.",
  options: {
    message: text("Say what is put aside", "m"),
    "include-untracked": flag("Put untracked files aside too", "u"),
    json,
  },
  examples: [
    ["stash", "Get clean files, to work on something else"],
    ["stash pop", "Go on with the newest stash, on any branch"],
  ],
  arity: [0, ANY_NUMBER],
  actions: ["push", "pop", "apply", "list", "drop"],
  run(context, [action = "push", ...args], options): Answer {
    const { repository } = context;
    if (action === "push") {
      const paths = args.map((path) => context.path(path));
      const { files, message } = pushStash(repository, {
        paths,
        message: options.message,
        includeUntracked: options["include-untracked"],
      });
      context.print(`Stashed ${plural(files.length, "file")}. ${oneLine(message)}`);
    } else if (action === "list") list(context, options.json);
    else if (action === "drop")
      context.print(`Dropped the stash. ${oneLine(dropStash(repository, indexIn(args)).message)}`);
    else if (action === "pop" || action === "apply") {
      const { stash, conflicts } = popStash(repository, indexIn(args), { keep: action === "apply" });
      if (conflicts.length > 0) return printCarried(context, { outcome: "conflicts", conflicts });
      context.print(`Brought back ${plural(stash.files.length, "file")}. ${oneLine(stash.message)}`);
    } else
      throw usageError(
        `stash has no action "${action}"`,
        "the actions are push, pop, apply, list and drop; a PATH comes after push",
      );
    return true;
  },
});
