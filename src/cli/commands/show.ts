import { existsSync } from "node:fs";
import { numberOrHash, versionLines } from "../../render/log-text.js";
import { diff } from "../../repository/reading/diff.js";
import { pathAtRevision } from "../arguments.js";
import { ANY_NUMBER, defineCommand } from "../command.js";
import { checkDiffFlags, DIFF_OPTIONS, printDiff } from "../diff-output.js";

export const command = defineCommand({
  usage: ["show [REV] [PATH...]"],
  summary: "Show a version, and what it changed from its first parent",
  options: DIFF_OPTIONS,
  examples: [["show v4", "See who made the fourth version, why, and what it did"]],
  arity: [0, ANY_NUMBER],
  stopsWithReader: true,
  paged: true,
  run(context, args, options): void {
    checkDiffFlags(options);
    const { history } = context;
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
