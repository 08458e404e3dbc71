import { existsSync } from "node:fs";
import { highlighted } from "../../render/highlight.js";
import { bold, oneLine, red } from "../../render/terminal.js";
import { search } from "../../repository/reading/search.js";
import { ANY_NUMBER, type Answer, defineCommand, json, text, texts, wholeNumber } from "../command.js";
import type { Context } from "../context.js";
import { namesPlainFiles, plainSource } from "../plain-sources.js";

const DEFAULT_LIMIT = 50;

function isFile(context: Context, word: string): boolean {
  return word === "-" || existsSync(context.resolve(word));
}

export const command = defineCommand({
  usage: ["search WORD..."],
  summary: "Find the smallest meaningful fragments that hold all the words",
  details: "Case and accents are ignored, and attribute values count. Words in one argument must follow each other.",
  options: {
    rev: text("The revision (default HEAD)"),
    path: texts("Only this file or folder. It need not be in a repository, and - is standard input"),
    "max-count": wholeNumber(`Show at most this many (default ${DEFAULT_LIMIT}; with --json, all)`, "n"),
    json,
  },
  examples: [["search damaged returned --rev v3", "Find where the third version speaks of both"]],
  arity: [1, ANY_NUMBER],
  stopsWithReader: true,
  paged: true,
  run(context, words, options): Answer {
    const named = options.path ?? [];
    // Outside a repository there is nothing to search unless files are named, so trailing words that are files count.
    while (!context.hasHistory && !options.path && words.length > 1 && isFile(context, words[words.length - 1]))
      named.unshift(...words.splice(-1));
    const isPlain = options.rev === undefined && namesPlainFiles(context, named);
    const { count, hits } = search(isPlain ? plainSource(context, named) : context.history, words, {
      paths: isPlain ? [] : named.map((path) => ({ path: context.path(path) })),
      revision: options.rev,
      limit: options["max-count"] ?? (options.json ? undefined : DEFAULT_LIMIT),
      onProgress: context.progress,
    });
    if (hits.some(({ valuable }) => !valuable))
      context.note("No single record holds all the words; these are the smallest fragments that do.");
    const mark = (word: string): string => (context.colour ? red(bold(word)) : `[${word}]`);
    if (options.json) context.printJsonItems(hits);
    else
      context.printAll(
        hits.flatMap((hit) => [
          `${bold(isPlain ? oneLine(hit.file) : context.display(hit.file))}  ${hit.xpath}`,
          `  ${highlighted(hit, mark).join("")}`,
        ]),
      );
    if (count > hits.length && !options.json)
      context.print(`and ${count - hits.length} more; -n ${count} shows them all`);
    return count > 0;
  },
});
