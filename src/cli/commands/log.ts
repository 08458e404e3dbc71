import type { FileDiff } from "../../diff/compare.js";
import { formatVersion } from "../../render/log-format.js";
import { type LogStyle, logLines } from "../../render/log-text.js";
import type { NodeVersion } from "../../repository/reading/node-log.js";
import { selectLog } from "../../repository/reading/select-log.js";
import type { VersionInfo } from "../../repository/reading/version-info.js";
import { parseDate } from "../../util/dates.js";
import { meansRevision, pathAtRevision } from "../arguments.js";
import {
  ANY_NUMBER,
  atMostOne,
  DETAIL_OPTIONS,
  defineCommand,
  flag,
  json,
  text,
  texts,
  usageError,
  wholeNumber,
} from "../command.js";
import type { Context } from "../context.js";
import type { DiffFlags } from "../diff-output.js";

function dateIn(given: string | undefined, wantsEnd: boolean): Date | undefined {
  const date = given === undefined ? undefined : parseDate(given, wantsEnd);
  if (given !== undefined && !date)
    throw usageError(`"${given}" is not a date`, 'write one as 2024-05-31, "yesterday" or "2 weeks ago"');
  return date;
}

function patternsIn(given: readonly string[] | undefined, ignoresCase: boolean | undefined): RegExp[] | undefined {
  return given?.map((source) => {
    try {
      return new RegExp(source, ignoresCase ? "im" : "m");
    } catch {
      throw usageError(
        `"${source}" is not a regular expression`,
        "put a backslash before a bracket that is meant as it is",
      );
    }
  });
}

function styleOf(context: Context, format: string | undefined, oneline: boolean | undefined): LogStyle {
  if (format === undefined || format === "medium" || format === "oneline")
    return { oneline: oneline || format === "oneline" };
  if (!/%|^t?format:/.test(format))
    throw usageError(`there is no format "${format}"`, 'use oneline, or placeholders such as "%h %an %s"');
  return {
    formatted: (version: VersionInfo) => formatVersion(format.replace(/^t?format:/, ""), version, context.nameOf),
  };
}

/** The lines that go under each version: its changes, or their counts or names. */
async function detailsOf(
  context: Context,
  paths: readonly string[],
  flags: DiffFlags,
): Promise<(version: NodeVersion) => string[]> {
  const { reviewedLines, textLines } = await import("../diff-output.js");
  const ways = flags.stat && flags.patch ? [flags, { ...flags, stat: false }] : [flags];
  return ({ diff, hash }) =>
    ways.flatMap((way) =>
      diff
        ? [...reviewedLines([diff], "", way)]
        : context.history.withPairs({ version: hash, paths }, (pairs) => [...textLines(context, pairs, "", way)]),
    );
}

async function withChanges(
  context: Context,
  versions: readonly NodeVersion[],
  paths: readonly string[],
): Promise<unknown[]> {
  const { diff } = await import("../../repository/reading/diff.js");
  const diffsOf = (version: NodeVersion): FileDiff[] =>
    version.diff ? [version.diff] : diff(context.history, { version: version.hash, paths });
  return versions.map((version) => ({
    ...version,
    diff: undefined,
    changes: diffsOf(version).flatMap(({ changes }) => changes),
  }));
}

export const command = defineCommand({
  usage: ["log [REV] [PATH...]", "log [REV] PATH --node XPATH"],
  summary: "List versions, newest first",
  details:
    "REV may be a range, A..B or A...B. A file is followed through renames, and a node through moves and reformatting.",
  options: {
    node: text("Only the versions that changed what this XPath selects"),
    "max-count": wholeNumber("List at most this many; -5 is short for -n 5", "n"),
    since: text('Only from this date on, such as 2024-05-31 or "2 weeks ago"'),
    until: text("Only up to this date"),
    author: texts("Only if the author matches this regular expression"),
    grep: texts("Only if the message matches this regular expression"),
    "regexp-ignore-case": flag("Let --author and --grep ignore case", "i"),
    all: flag("Start from every branch and tag"),
    reverse: flag("List the oldest first"),
    oneline: flag("One line for each version"),
    format: text("Lay each version out by git's placeholders, and %v for its number", "pretty"),
    graph: flag("Draw the branches"),
    patch: flag("Show each version's changes", "p"),
    ...DETAIL_OPTIONS,
    follow: flag("Accepted as in git; renames are always followed"),
    decorate: flag("Accepted as in git; names are always shown"),
    json,
  },
  examples: [
    ["log --oneline --graph --all", "See the whole version tree"],
    [`log catalog.xml --node "//book[@id='bk102']" -p`, "Follow one book"],
    ['log -5 --format="%v %an %s"', "See who made the last five versions"],
  ],
  arity: [0, ANY_NUMBER],
  stopsWithReader: true,
  paged: true,
  async run(context, args, options): Promise<void> {
    atMostOne(options, "node", "all");
    atMostOne(options, "graph", "reverse");
    const { node: xpath, unified, brief, stat, patch, graph, "regexp-ignore-case": ignoresCase } = options;
    const flags = { unified, brief, stat, "name-only": options["name-only"], "name-status": options["name-status"] };
    const showsChanges = patch === true || Object.values(flags).some((value) => value !== undefined);
    const style = styleOf(context, options.format, options.oneline);
    const start = args.length > 0 && meansRevision(context, args[0]) ? args.shift() : undefined;
    const files = args.map((argument) => pathAtRevision(context, argument));
    const paths = files.map(({ path }) => path);
    if (xpath !== undefined && paths.length !== 1) throw usageError("--node needs the PATH of a file");
    const found = await selectLog(context.history, {
      revision: files[0]?.revision ?? start,
      paths,
      all: options.all,
      limit: options["max-count"],
      since: dateIn(options.since, false),
      until: dateIn(options.until, true),
      authors: patternsIn(options.author, ignoresCase),
      messages: patternsIn(options.grep, ignoresCase),
      node:
        xpath === undefined
          ? undefined
          : { xpath, diffs: showsChanges, passages: !brief && !stat && !options.json, context: unified },
    });
    const versions = options.reverse ? found.toReversed() : found;
    if (options.json) context.printJson(showsChanges ? await withChanges(context, versions, paths) : versions);
    // A program may have asked for a separator such as %x00, which must reach it as it is.
    else if (style.formatted && !graph && !showsChanges)
      for (const version of versions) context.write(`${style.formatted(version)}\n`);
    else {
      const details = showsChanges ? await detailsOf(context, paths, { ...flags, patch }) : undefined;
      context.printAll(logLines(versions, context.nameOf, { ...style, graph, details }));
    }
  },
});
