// The options and output that `diff` and `show` share.

import type { InferredOptionTypes } from "yargs";
import { type CompareOptions, compare, type FilePair } from "../diff/compare.js";
import { patchBetween } from "../diff/patch/create.js";
import { type Reviewed, review } from "../diff/review.js";
import { isBinary, parseSide } from "../diff/sides.js";
import { diffLines, statLines } from "../render/diff-text.js";
import { standalonePage } from "../render/pages/standalone-page.js";
import { oneLine } from "../render/terminal.js";
import { parseDocument } from "../xml/document.js";
import { atMostOne, DETAIL_OPTIONS, flag, json, texts, usageError } from "./command.js";
import type { Context } from "./context.js";

export const DIFF_OPTIONS = {
  ...DETAIL_OPTIONS,
  exact: flag("Show formatting and each generated value too"),
  ignore: texts("Leave out changes to the nodes that this XPath selects"),
  unordered: flag("Leave out changes in the order of siblings"),
  patch: flag("Print an RFC 5261 patch, for one XML file"),
  html: flag("Print a page for a browser"),
  json,
} as const;

export type DiffFlags = Partial<InferredOptionTypes<typeof DIFF_OPTIONS>>;

export function checkDiffFlags(flags: DiffFlags): void {
  atMostOne(flags, "stat", "name-only", "name-status", "patch", "html", "json");
  atMostOne(flags, "brief", "unified");
  for (const filter of ["exact", "ignore", "unordered"]) atMostOne(flags, "patch", filter);
}

export function compareOptions({ warn }: Context, flags: DiffFlags): CompareOptions {
  const { exact, ignore, unordered, unified, brief, stat, json: asJson, html } = flags;
  return { exact, ignore, unordered, warn, context: unified, passages: !(brief || stat || asJson || html) };
}

/** The differences as text. Each file is compared only when its turn comes, and `found` is told if it has changes. */
export function textLines(
  context: Context,
  pairs: readonly FilePair[],
  sides: string,
  flags: DiffFlags,
  found: () => void = (): void => undefined,
): Iterable<string> {
  if (flags["name-only"] || flags["name-status"]) {
    if (pairs.length > 0) found();
    return pairs.map((pair) => (flags["name-only"] ? oneLine(pair.file) : nameWithStatus(pair)));
  }
  function* reviewed(): Generator<Reviewed> {
    for (const pair of pairs) {
      const { trees: _trees, blocks: _blocks, ...diff } = review(pair, compareOptions(context, flags));
      if (diff.changes.length > 0 || diff.open?.length) found();
      yield diff;
    }
  }
  return reviewedLines(reviewed(), sides, flags);
}

export function reviewedLines(
  diffs: Iterable<Reviewed>,
  sides: string,
  { stat, exact, brief }: DiffFlags,
): Iterable<string> {
  return stat ? statLines([...diffs]) : diffLines(diffs, { sides, exact, brief });
}

function nameWithStatus({ file, before, after, renamed, unresolved }: FilePair): string {
  const status = unresolved ? "U" : !before ? "A" : !after ? "D" : renamed ? `R\t${oneLine(before.path)}` : "M";
  return `${status}\t${oneLine(file)}`;
}

/** Prints the differences, and returns whether there are any. `sides` names what was compared. */
export function printDiff(context: Context, pairs: readonly FilePair[], sides: string, flags: DiffFlags): boolean {
  const options = compareOptions(context, flags);
  if (flags.patch) return printPatch(context, pairs);
  if (flags.html) {
    const { source, differs } = standalonePage(sides || "Differences", pairs, options);
    context.write(source);
    return differs;
  }
  if (flags.json) {
    const changes = pairs.flatMap((pair) => compare(pair, options).changes);
    context.printJsonItems(changes);
    return changes.length > 0;
  }
  let differs = false;
  context.printAll(
    textLines(context, pairs, sides, flags, () => {
      differs = true;
    }),
  );
  return differs;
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
