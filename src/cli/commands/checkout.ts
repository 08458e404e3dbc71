import { listBranches } from "../../repository/names/list-names.js";
import { checkoutFiles, checkoutTo } from "../../repository/working/checkout.js";
import { plural } from "../../util/collections.js";
import { isUnder } from "../../util/paths.js";
import { meansRevision, pathAtRevision, splits } from "../arguments.js";
import { ANY_NUMBER, type Answer, atMostOne, defineCommand, flag, text, usageError } from "../command.js";
import type { Context } from "../context.js";
import { AUTOSTASH_OPTION, switchTo } from "../switching.js";

/** A lone argument is a revision unless it names a file, so that a mistyped branch gets an error about branches. */
function namesFiles(context: Context, argument: string): boolean {
  const { repository } = context;
  if (argument === "-" || meansRevision(context, argument)) return false;
  if (listBranches(repository).some(({ name }) => name === argument || name.endsWith(`/${argument}`))) return false;
  if (splits(argument).length > 0) return true;
  return (
    context.history.hasRevision("HEAD") &&
    context.history.files("HEAD").some(({ path }) => isUnder(path, context.path(argument)))
  );
}

export const command = defineCommand({
  usage: ["checkout BRANCH", "checkout -b NAME [REV]", "checkout PATH[@REV]... [-o FILE]"],
  summary: "Switch branches, or write a version of a file",
  details: "BRANCH may be - for the one before. It refuses to overwrite bytes that no version holds, unless forced.",
  options: {
    branch: text("Fork a branch with this name, and switch to it", "b"),
    output: text("Write to this file instead of the working file", "o"),
    ...AUTOSTASH_OPTION,
    force: flag("Overwrite in any case; `xvc undo` brings working files back", "f"),
  },
  examples: [
    ["checkout spring", "Switch to the branch spring"],
    ["checkout catalog.xml@v3", "Put the third version in the working file"],
  ],
  arity: [0, ANY_NUMBER],
  run(context, args, options): Answer {
    atMostOne(options, "branch", "output");
    const { repository } = context;
    const { branch: newBranch, output, force } = options;
    if (args.length === 0 && newBranch === undefined) throw usageError("name a branch, or a file as PATH@REV");
    if (args.length > 1 && (newBranch ?? output) !== undefined) throw usageError(`unexpected argument "${args[1]}"`);
    if (output !== undefined)
      checkoutTo(repository, pathAtRevision(context, args[0]), context.resolve(output), { force });
    else if (newBranch !== undefined || (args.length === 1 && !namesFiles(context, args[0]))) {
      return switchTo(context, args[0] ?? "HEAD", { force, newBranch, autostash: options.autostash });
    } else {
      // Git's form: checkout REV -- PATH...
      const shared = meansRevision(context, args[0]) ? args.shift() : undefined;
      const wanted = args.map((argument) =>
        shared ? { path: context.path(argument), revision: shared } : pathAtRevision(context, argument),
      );
      const written = checkoutFiles(repository, wanted, { force });
      context.print(`Wrote ${written.length === 1 ? context.display(written[0]) : plural(written.length, "file")}`);
    }
    return true;
  },
});
