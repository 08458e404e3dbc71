import type { FileDiff } from "../../diff/compare.js";
import { logLines } from "../../render/log-text.js";
import type { NodeVersion } from "../../repository/reading/node-log.js";
import { meansRevision, pathAtRevision } from "../arguments.js";
import { atMostOne, DETAIL_OPTIONS, defineCommand, flag, json, text, usageError, wholeNumber } from "../command.js";

export const command = defineCommand({
  usage: ["log [REV] [PATH]", "log [REV] PATH --node XPATH"],
  summary: "List versions, newest first",
  details: "REV may be a range, A..B. A file is followed through renames, and a node through moves and reformatting.",
  options: {
    node: text("Only the versions that changed what this XPath selects"),
    patch: flag("Show each version's changes", "p"),
    ...DETAIL_OPTIONS,
    oneline: flag("One line for each version"),
    graph: flag("Draw the branches"),
    all: flag("Start from every branch and tag"),
    "max-count": wholeNumber("List at most this many", "n"),
    json,
  },
  examples: [
    ["log --oneline --graph --all", "See the whole version tree"],
    [`log catalog.xml --node "//book[@id='bk102']" -p`, "Follow one book"],
  ],
  arity: [0, 2],
  stopsWithReader: true,
  paged: true,
  async run(context, args, options): Promise<void> {
    atMostOne(options, "node", "all");
    const { history } = context;
    const start =
      args.length === 2 || (args.length === 1 && meansRevision(context, args[0])) ? args.shift() : undefined;
    const file = args.length > 0 ? pathAtRevision(context, args[0]) : undefined;
    const selection = {
      revision: file?.revision ?? start,
      path: file?.path,
      all: options.all,
      limit: options["max-count"],
    };
    let versions: NodeVersion[];
    if (options.node === undefined) versions = history.log(selection);
    else if (!file) throw usageError("--node needs the PATH of a file");
    else
      versions = (await import("../../repository/reading/node-log.js")).nodeLog(
        history,
        file.path,
        options.node,
        {
          ...selection,
          diffs: options.patch,
        },
        { passages: !options.brief && !options.json, context: options.unified },
      );
    if (!options.patch) {
      if (options.json) context.printJson(versions);
      else context.printAll(logLines(versions, context.nameOf, options));
      return;
    }
    const [{ diff }, { diffLines }, { textLines }] = [
      await import("../../repository/reading/diff.js"),
      await import("../../render/diff-text.js"),
      await import("../diff-output.js"),
    ];
    const diffsOf = (version: NodeVersion): FileDiff[] =>
      version.diff ? [version.diff] : diff(history, { version: version.hash, paths: file && [file.path] });
    if (options.json)
      context.printJson(
        versions.map((version) => ({
          ...version,
          diff: undefined,
          changes: diffsOf(version).flatMap(({ changes }) => changes),
        })),
      );
    else {
      const shown = { unified: options.unified, brief: options.brief };
      const details = (version: NodeVersion): string[] =>
        version.diff
          ? [...diffLines([version.diff])]
          : history.withPairs({ version: version.hash, paths: file && [file.path] }, (pairs) => [
              ...textLines(context, pairs, "", shown),
            ]);
      context.printAll(logLines(versions, context.nameOf, { ...options, details }));
    }
  },
});
