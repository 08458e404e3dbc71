import { versionLine } from "../../render/log-text.js";
import { bold, green, oneLine, red } from "../../render/terminal.js";
import { type QueryResult, query } from "../../repository/reading/query.js";
import { type HistoricResult, queryHistory } from "../../repository/reading/query-history.js";
import { align } from "../../util/align.js";
import { truncate } from "../../util/words.js";
import { collapseSpace, trimSpace } from "../../xml/content.js";
import { pathAtRevision } from "../arguments.js";
import {
  ANY_NUMBER,
  type Answer,
  atMostOne,
  defineCommand,
  flag,
  json,
  text,
  texts,
  usageError,
  wholeNumber,
} from "../command.js";
import type { Context } from "../context.js";
import { namesPlainFiles, plainSource } from "../plain-sources.js";

const MAX_HISTORY_CHARACTERS = 300;

function namespaces(bindings: readonly string[]): Record<string, string> {
  const pairs = bindings.map((binding) => /^([^=:\s]+)=(.+)$/.exec(binding)?.slice(1));
  if (pairs.includes(undefined)) throw usageError("--ns takes PREFIX=URI");
  return Object.fromEntries(pairs as string[][]);
}

function printMatches(
  context: Context,
  results: readonly QueryResult[],
  asText: boolean,
  display: (file: string) => string,
): void {
  for (const { file, matches } of results.filter((result) => result.matches.length > 0)) {
    const prefix = results.length > 1 ? `${display(file)}: ` : "";
    for (const match of matches) context.write(`${prefix}${asText ? match.text : match.source}\n`);
  }
}

function printHistory(context: Context, results: readonly HistoricResult[], show: "count" | "text" | "source"): void {
  const answers = (result?: HistoricResult): string[] =>
    result?.matches.map((match) => (show === "text" ? trimSpace(match.text) : collapseSpace(match.source))) ?? [];
  const sources = (result?: HistoricResult): string[] => result?.matches.map(({ source }) => source) ?? [];
  const hasSeveralFiles = new Set(results.map(({ file }) => file)).size > 1;
  results.forEach((result, at) => {
    const previous = results[at - 1]?.file === result.file || !hasSeveralFiles ? results[at - 1] : undefined;
    const [before, after] = [answers(previous), answers(result)];
    // Answers can differ in whitespace alone, where that is content.
    const looksSame = show === "source" && before.join() === after.join();
    const [olds, news] = looksSame ? [previous, result].map(sources) : [before, after];
    const partners = align(olds, news);
    const kept = new Set(partners);
    const line = (sign: string, answer: string): string =>
      `  ${sign} ${truncate(oneLine(answer), MAX_HISTORY_CHARACTERS)}`;
    const removed = olds.filter((_answer, index) => partners[index] < 0).map((answer) => red(line("-", answer)));
    const added = news.filter((_answer, index) => !kept.has(index)).map((answer) => green(line("+", answer)));
    const lines = show === "count" ? [`  ${result.count}`] : [...removed, ...added];
    if (lines.length > 0)
      context.printAll([
        `${hasSeveralFiles ? `${bold(context.display(result.file))} ` : ""}${versionLine(result.version, context.nameOf)}`,
        ...lines,
      ]);
  });
}

export const command = defineCommand({
  usage: ["query XPATH [PATH[@REV]...]"],
  summary: "Evaluate XPath on any version",
  details:
    "With no PATH, every XML file of the version is queried. Files outside any repository, and - for standard input, work too. " +
    "A name without a prefix ignores default namespaces.",
  options: {
    rev: text("The revision (default HEAD)"),
    ns: texts("Bind a prefix, as PREFIX=URI"),
    count: flag("Print only the number of matches"),
    text: flag("Print each match's text"),
    history: flag("Show how the answer changed from version to version"),
    index: flag("Answer from the index, and build it first if need be"),
    explain: flag("Say how it was answered, on standard error"),
    "max-count": wholeNumber("Print at most this many from each file", "n"),
    json,
  },
  examples: [
    [`query "//book[@id='bk102']/price" catalog.xml@v3`, "See what a book cost at the third version"],
    ['query "//project/version" --history --text', "See every value that it has had"],
  ],
  arity: [1, ANY_NUMBER],
  stopsWithReader: true,
  paged: true,
  run(context, [xpath, ...paths], options): Answer {
    atMostOne(options, "count", "text");
    const isPlain = !options.history && options.rev === undefined && namesPlainFiles(context, paths);
    const display = isPlain ? oneLine : (file: string): string => context.display(file);
    const request = {
      paths: isPlain ? [] : paths.map((path) => pathAtRevision(context, path)),
      revision: options.rev,
      namespaces: namespaces(options.ns ?? []),
      limit: options.count ? 0 : options["max-count"],
      index: options.index || undefined,
      onProgress: context.progress,
    };
    const history = options.history ? queryHistory(context.history, xpath, request) : undefined;
    const results = history ?? query(isPlain ? plainSource(context, paths) : context.history, xpath, request);
    const count = results.reduce((sum, result) => sum + result.count, 0);
    if (options.explain)
      for (const { file, engine, explanation } of results) context.note(`${display(file)}: ${engine}: ${explanation}`);
    if (history && options.json)
      context.printJson(
        history.map(({ version, file, count: found, matches }) => ({ ...version, file, count: found, matches })),
      );
    else if (history) printHistory(context, history, options.count ? "count" : options.text ? "text" : "source");
    else if (options.count) context.print(String(count));
    else if (options.json)
      context.printJsonItems(results.flatMap(({ file, matches }) => matches.map((match) => ({ file, ...match }))));
    else printMatches(context, results, !!options.text, display);
    return count > 0;
  },
});
