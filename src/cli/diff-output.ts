// The options and output that `diff` and `show` share.
import type { InferredOptionTypes } from "yargs";
import { compare, type FilePair, isBinary, parseSide, toFileDiff } from "../diff/compare.js";
import { patchBetween } from "../diff/patch/create.js";
import { diffPage, diffSections } from "../render/diff-html.js";
import { diffLines, statLines } from "../render/diff-text.js";
import { parseDocument } from "../xml/document.js";
import { atMostOne, flag, json, texts, usageError } from "./command.js";
import type { Context } from "./context.js";

export const DIFF_OPTIONS = {
  exact: flag("Show formatting and each generated value too"),
  ignore: texts("Leave out changes to the nodes that this XPath selects"),
  unordered: flag("Leave out changes in the order of siblings"),
  stat: flag("Count the changes in each file"),
  patch: flag("Print an RFC 5261 patch, for one XML file"),
  html: flag("Print a side-by-side page"),
  json,
} as const;

export type DiffFlags = Partial<InferredOptionTypes<typeof DIFF_OPTIONS>>;

export function checkDiffFlags(flags: DiffFlags): void {
  atMostOne(flags, "stat", "patch", "html", "json");
  for (const filter of ["exact", "ignore", "unordered"]) atMostOne(flags, "patch", filter);
}

/** Prints the differences, and returns whether there are any. `sides` names what was compared. */
export function printDiff(context: Context, pairs: readonly FilePair[], sides: string, flags: DiffFlags): boolean {
  const options = { exact: flags.exact, ignore: flags.ignore, unordered: flags.unordered, warn: context.warn };
  if (flags.patch) return printPatch(context, pairs);
  if (flags.html) {
    const { sections, differs } = diffSections(pairs, options);
    context.write(diffPage(sides || "Differences", sections));
    return differs;
  }
  const diffs = pairs.map((pair) => toFileDiff(compare(pair, options)));
  if (flags.json) context.printJsonItems(diffs.flatMap(({ changes }) => changes));
  else context.printAll(flags.stat ? statLines(diffs) : diffLines(diffs, sides, flags.exact));
  return diffs.some(({ changes }) => changes.length > 0);
}

function printPatch(context: Context, pairs: readonly FilePair[]): boolean {
  if (pairs.length === 0) return false;
  if (pairs.length > 1)
    throw usageError(`a patch is for one file, and ${pairs.length} differ`, `name one, such as ${pairs[0].file}`);
  const [{ file, before, after, rules }] = pairs;
  if (!before || !after) throw usageError(`${file} was ${after ? "added" : "deleted"}, which a patch cannot express`);
  const [old, now] = [before, after].map((side) => {
    const parsed = parseSide(side);
    if (parsed) return parsed.tree;
    const bytes = side.read();
    if (isBinary(bytes))
      throw usageError(`a patch is for XML, and ${file} is binary`, "in a package, name one part, as PATH/PART");
    return parseDocument(bytes, side.path).tree;
  });
  const { patch, isEmpty } = patchBetween(old, now, rules);
  context.write(patch);
  return !isEmpty;
}
