import { existsSync, statSync } from "node:fs";
import type { FilePair } from "../../diff/compare.js";
import { bytesSide } from "../../diff/sides.js";
import { numberOrHash } from "../../render/log-text.js";
import type { DiffSelection } from "../../repository/reading/diff.js";
import { isInHead } from "../../repository/reading/history.js";
import { folderRules } from "../../repository/rules.js";
import { readBytes } from "../../util/files.js";
import { meansRevision, pathAtRevision } from "../arguments.js";
import { ANY_NUMBER, type Answer, defineCommand, flag, usageError } from "../command.js";
import type { Context } from "../context.js";
import { checkDiffFlags, DIFF_OPTIONS, printDiff } from "../diff-output.js";

function plainPair(context: Context, args: readonly string[]): FilePair {
  if (args.length !== 2) throw usageError("outside a repository, diff takes two files", "see `xvc diff --help`");
  const [before, after] = args.map((name) => bytesSide(name, readBytes(context.resolve(name), name)));
  const { folder, path } = context.rulesPlace(args[1]);
  return { file: args[1], before, after, rules: folderRules(folder)(path) };
}

async function pairsFromGit({ cwd }: Context, args: readonly string[]): Promise<FilePair[]> {
  const { pairOf, readDriverCall } = await import("../../in-git/diff-driver.js");
  const call = readDriverCall(args);
  return call ? [{ ...pairOf(cwd, call), rules: folderRules(cwd)(call.after.path) }] : [];
}

/** Two existing files are compared with each other, unless both are tracked: then they limit the diff, as in git. */
function namesPlainFiles(context: Context, args: readonly string[]): boolean {
  if (!context.hasHistory) return true;
  const { history } = context;
  if (args.length !== 2 || args.some((name) => !existsSync(context.resolve(name)) || history.hasRevision(name)))
    return false;
  return args.some((name) => {
    const path = context.pathIfInside(name);
    if (path === undefined) return true;
    return statSync(context.resolve(name)).isFile() && !isInHead(history, path);
  });
}

function select(context: Context, args: string[], staged: boolean): { selection: DiffSelection; sides: string } {
  const [revisions, names]: string[][] = [[], []];
  while (revisions.length < 2 && args.length > 0 && meansRevision(context, args[0])) {
    const range = args.shift() ?? "";
    const [from, ...to] = range.split(/\.{2,3}/).map((revision) => revision || "HEAD");
    const start = range.includes("...") ? context.history.mergeBase(from, to[0]) : from;
    if (start === undefined) throw usageError(`${from} and ${to[0]} have no version in common`);
    revisions.push(start, ...to);
    names.push(range.includes("...") ? numberOrHash(start, context.nameOf) : from, ...to);
  }
  const files = args.map((argument) => pathAtRevision(context, argument));
  const isAgainstIndex = !context.inRepository && !staged;
  const arrow = (from = isAgainstIndex ? "index" : "HEAD", to = staged ? "index" : "working"): string =>
    `${from} → ${to}`;
  if (staged && (revisions.length > 1 || files.some(({ revision }) => revision !== undefined)))
    throw usageError("--staged compares the index with one revision");
  if (files.every(({ revision }) => revision === undefined)) {
    return {
      selection: { from: revisions[0], to: revisions[1], staged, paths: files.map(({ path }) => path) },
      sides: arrow(names[0], names[1]),
    };
  }
  if (revisions.length > 0 || files.length > 2)
    throw usageError("PATH@REV is compared with one other file, or with the working file");
  const [before, after = { path: before.path, revision: undefined }] = files;
  return { selection: { before, after }, sides: arrow(before.revision ?? "working", after.revision) };
}

export const command = defineCommand({
  usage: ["diff [REV [REV]] [PATH...]", "diff PATH@REV [PATH[@REV]]", "diff FILE FILE"],
  summary: "Show what changed, node by node",
  details:
    "With fewer than two revisions, the working files are the new side. A...B is what B changed since it parted from A. Two plain files need no repository.",
  options: {
    ...DIFF_OPTIONS,
    staged: flag("In a git repository, compare the index with HEAD", "cached"),
    "exit-code": flag("Exit with 1 if there are differences"),
    "from-git": flag("Take the arguments that git gives an external diff"),
    "no-index": flag("Compare two files with each other even if both are tracked"),
  },
  examples: [
    ["diff v3 v4 catalog.xml", "See what the fourth version did to the file"],
    ['diff old.xml new.xml --ignore "//@modified"', "Compare two files, less their time stamps"],
  ],
  arity: [0, ANY_NUMBER],
  paged: true,
  async run(context, args, options): Promise<Answer> {
    checkDiffFlags(options);
    if (options.staged && context.inRepository)
      throw usageError("xvc has no staging area", "`xvc diff` shows all that is uncommitted");
    let differs: boolean;
    if (options["from-git"]) differs = printDiff(context, await pairsFromGit(context, args), "", options);
    else if (options["no-index"] || namesPlainFiles(context, args))
      differs = printDiff(context, [plainPair(context, args)], "", options);
    else {
      const { selection, sides } = select(context, args, options.staged === true);
      differs = context.history.withPairs(selection, (pairs) => printDiff(context, pairs, sides, options));
    }
    return !(differs && options["exit-code"]);
  },
});
