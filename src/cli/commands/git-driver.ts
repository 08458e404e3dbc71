import { type DriverCall, gitPatch, pairOf, readDriverCall, runChosenProgram } from "../../in-git/diff-driver.js";
import { mergeForGit } from "../../in-git/merge-driver.js";
import { lenientFolderRules } from "../../repository/rules.js";
import { readBytes, writeNamedFile } from "../../util/files.js";
import { ANY_NUMBER, type Answer, defineCommand, usageError } from "../command.js";
import { Context } from "../context.js";
import { printDiff } from "../diff-output.js";
import { conflictLine, resolutionLine } from "../merge-output.js";

function merge(context: Context, [path, ...rest]: readonly string[]): void {
  const { git } = context;
  if (!git || rest.length !== 4) throw usageError("git runs this, in a repository, with five arguments");
  const [base, ours, theirs] = rest.slice(0, 3).map((file) => readBytes(context.resolve(file)));
  const merged = mergeForGit(git, { path, base, ours, theirs, markerSize: Number(rest[3]) }, context.warn);
  if (!merged) return;
  writeNamedFile(context.resolve(rest[1]), [merged.content]);
  for (const resolution of merged.resolved ?? []) context.note(resolutionLine({ file: path, ...resolution }));
  for (const conflict of merged.conflicts) context.note(conflictLine({ file: path, ...conflict }));
  context.print(merged.conflicts.length === 0 ? "clean" : "conflicts");
}

function showToPerson({ io, cwd, warn }: Context, call: DriverCall): void {
  // Behind git's pager the output is a pipe, and yet it is for a terminal.
  const context = new Context({ ...io, outIsTerminal: () => true }, cwd);
  const pair = pairOf(cwd, call);
  printDiff(context, [{ ...pair, rules: lenientFolderRules(cwd, warn)(pair.file) }], "", {});
  context.flush();
}

function diff(context: Context, args: readonly string[]): Answer {
  const { GIT_EXTERNAL_DIFF: chosenProgram, GIT_PAGER_IN_USE: isPaged } = process.env;
  if (chosenProgram) return runChosenProgram(context.cwd, chosenProgram, args);
  const call = readDriverCall(args);
  if (!call) context.print(`* Unmerged path ${args[0]}`);
  else if (context.io.outIsTerminal() || isPaged) showToPerson(context, call);
  else context.writeExactly(gitPatch(context.cwd, context.git, call));
  return true;
}

export const command = defineCommand({
  usage: ["git-driver merge PATH BASE OURS THEIRS MARKER-SIZE", "git-driver diff ARGUMENT..."],
  summary: "What git runs after `xvc git-setup`",
  details: 'A merge prints "clean" or "conflicts", or nothing if git is to merge by lines.',
  options: {},
  examples: [
    ["git-driver merge a.xml base.xml ours.xml theirs.xml 7", "Merge into ours.xml, as git would have xvc do"],
  ],
  arity: [2, ANY_NUMBER],
  stopsWithReader: true,
  run(context, [job, ...args]): Answer {
    if (job === "diff") return diff(context, args);
    if (job !== "merge") throw usageError(`there is no driver "${job}"`);
    merge(context, args);
    return true;
  },
});
