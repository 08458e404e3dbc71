import { existsSync } from "node:fs";
import { numberOrHash, versionLines } from "../../render/log-text.js";
import { oneLine } from "../../render/terminal.js";
import { diff } from "../../repository/reading/diff.js";
import { pathAtRevision } from "../arguments.js";
import { ANY_NUMBER, defineCommand } from "../command.js";
import type { Context } from "../context.js";
import { checkDiffFlags, DIFF_OPTIONS, printDiff } from "../diff-output.js";

/** Git's REV:PATH. The path is from the root, unless it starts with `./` or `../`. */
function fileInRevision(context: Context, argument: string): { path: string; revision: string } | undefined {
  const { history } = context;
  if (!argument.includes(":") || history.hasRevision(argument) || existsSync(context.resolve(argument)))
    return undefined;
  const colons = [...argument.matchAll(/:/g)].map(({ index }) => index).reverse();
  const at = colons.find((colon) => colon > 0 && history.hasRevision(argument.slice(0, colon)));
  const path = argument.slice((at ?? 0) + 1);
  // A number that is too high is a mistake about a revision, and no file.
  if (at === undefined || /^v\d+([~^]\d*)*$/.test(path)) return undefined;
  return {
    revision: argument.slice(0, at),
    path: /^\.\.?(\/|$)/.test(path) ? context.path(path) : path.replace(/\/$/, ""),
  };
}

async function printStored(
  context: Context,
  { path, revision }: { path: string; revision: string },
  asJson: boolean | undefined,
): Promise<void> {
  const { history } = context;
  const prefix = path && `${path}/`;
  const inside = history.files(revision, path).filter((file) => file.path.startsWith(prefix));
  const names = new Set(inside.map((file) => file.path.slice(prefix.length).replace(/\/.*/s, "/")));
  if (names.size > 0 && asJson) context.printJsonItems(names);
  else if (names.size > 0) context.printAll([...names].map(oneLine));
  else if (asJson) context.printJson({ path, revision, base64: history.read(path, revision).toString("base64") });
  else if (context.io.outIsTerminal()) context.write(history.read(path, revision));
  else await history.lend(path, revision, (pieces) => context.writeExactly(...pieces));
}

export const command = defineCommand({
  usage: ["show [REV] [PATH...]", "show REV:PATH"],
  summary: "Show a version, and what it changed from its first parent",
  options: DIFF_OPTIONS,
  examples: [
    ["show v4", "See who made the fourth version, why, and what it did"],
    ["show v4:catalog.xml", "Print the file as it was then"],
  ],
  arity: [0, ANY_NUMBER],
  stopsWithReader: true,
  paged: true,
  async run(context, args, options): Promise<void> {
    checkDiffFlags(options);
    const { history } = context;
    const wanted = args.length === 1 ? fileInRevision(context, args[0]) : undefined;
    if (wanted) return printStored(context, wanted, options.json);
    const isFile = (argument: string): boolean =>
      !history.hasRevision(argument) && (argument.includes("@") || existsSync(context.resolve(argument)));
    const named = args.length > 0 && !isFile(args[0]) ? args.shift() : undefined;
    const files = args.map((argument) => pathAtRevision(context, argument));
    const [version] = history.log({ revision: named ?? files[0]?.revision ?? "HEAD", limit: 1 });
    const selection = { version: version.hash, paths: files.map(({ path }) => path) };
    if (options.json) {
      context.printJson({
        ...version,
        changes: diff(history, selection, options).flatMap(({ changes }) => changes),
      });
      return;
    }
    if (!options.patch && !options.html) context.printAll([...versionLines(version, context.nameOf), ""]);
    const sides = [...version.parents.slice(0, 1), version.hash]
      .map((hash) => numberOrHash(hash, context.nameOf))
      .join(" → ");
    history.withPairs(selection, (pairs) => printDiff(context, pairs, sides, options));
  },
});
