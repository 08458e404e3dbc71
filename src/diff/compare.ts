// Compares two versions of one file, whatever they hold.

import { hasCode } from "../errors.js";
import { givenRules } from "../formats/read-rules.js";
import type { RuleSet } from "../formats/rule-set.js";
import type { FileRules, Rules } from "../formats/rules.js";
import type { Matching } from "../match/matching.js";
import { matchSkippingShared } from "../match/pins.js";
import { openPackages } from "../packages/open.js";
import { hasExtension, PACKAGE_EXTENSIONS } from "../packages/package.js";
import { once } from "../util/collections.js";
import type { Warn } from "../xml/document.js";
import { decodePlainText } from "../xml/plain-text.js";
import { NONE, type Tree } from "../xml/tree.js";
import { type Change, describeEdit } from "./changes.js";
import { type ComparePart, comparePackages } from "./compare-packages.js";
import { type Edit, listEdits } from "./edits.js";
import { ignoredIn, worksOnExcerpt } from "./ignored.js";
import { diffLines, type Hunk } from "./lines.js";
import { Locator } from "./locator.js";
import type { BlockPair } from "./office/compare-blocks.js";
import { type PassageLine, plainLine } from "./passages/passage.js";
import { linesOfFile } from "./passages/source-lines.js";
import { withPassages } from "./passages/with-passages.js";
import type { UnreadPages } from "./positions.js";
import { bytesSide, isBinary, parseSide, type Side } from "./sides.js";
import { joinTextRuns } from "./text-runs.js";

export interface DiffOptions {
  /** Report formatting too. */
  readonly exact?: boolean | undefined;
  /** XPath expressions for nodes whose changes are left out. */
  readonly ignore?: readonly string[] | undefined;
  /** Leave out changes in the order of siblings. */
  readonly unordered?: boolean | undefined;
}

export interface FileDiff {
  readonly file: string;
  /** The old path, if it differs. */
  readonly oldFile?: string;
  /** How the contents were compared. "none" is for a file that was added or deleted, or whose bytes are the same. */
  readonly compared: "xml" | "parts" | "lines" | "binary" | "none";
  readonly changes: readonly Change[];
  /** The bytes differ, but only in formatting or in what was to be ignored. */
  readonly formattingOnly: boolean;
  readonly hunks?: readonly Hunk[];
  /** For a package other than an office document, the parts that differ. `changes` has all of theirs. */
  readonly parts?: readonly (FileDiff & { readonly part: string })[];
}

/** Two trees, paired. They may be excerpts, if `unread` says what was left out of each. */
export interface MatchedTrees {
  readonly matching: Matching;
  readonly moved: ReadonlySet<number>;
  readonly unread?: readonly [UnreadPages, UnreadPages];
}

/** A conflict that is still open. A side's text is "" if it has nothing there. */
export interface OpenConflict {
  /** Where, and why. Changes that stand or fall together have several reasons. */
  readonly conflicts: readonly {
    readonly xpath: string;
    readonly reason: string;
    readonly part?: string;
    readonly place?: string;
  }[];
  /** The line of its first marker, if it has markers. */
  readonly line?: number | undefined;
  readonly ours: string;
  readonly theirs: string;
}

export interface Unresolved {
  readonly open: readonly OpenConflict[];
  /** The file with our side in place of the markers, if it has any. */
  readonly withoutMarkers?: Buffer | undefined;
}

export interface FilePair {
  readonly file: string;
  readonly before?: Side | undefined;
  readonly after?: Side | undefined;
  readonly rules: FileRules;
  readonly renamed?: boolean | undefined;
  /** Known without reading them. */
  readonly sameBytes?: boolean | undefined;
  /** A way to pair large stored files without reading all of them. */
  excerpt?(rules: FileRules): MatchedTrees | undefined;
  /** Set for a working file on which a merge has stopped. */
  unresolved?(): Unresolved;
}

export interface Comparison extends FileDiff {
  /** For XML: the trees, and the edits behind the changes. */
  readonly trees?: MatchedTrees & { readonly edits: readonly Edit[] };
  /** The two files, if they were read whole for a page. */
  readonly sides?: readonly [Side | undefined, Side | undefined];
  /** For an office document, its paired blocks. */
  readonly blocks?: BlockPair;
  /** For any other package, the parts that differ. */
  readonly parts?: readonly (Comparison & { readonly part: string })[];
}

function fileChanges({ file, before, after, renamed }: FilePair): Change[] {
  const place = { file, xpath: "/", line: 1, node: "file" as const };
  if (!before || !after) return [{ op: after ? "insert" : "delete", ...place }];
  const modes = [before.mode, after.mode].map((mode) => mode?.toString(8));
  const changes: Change[] = renamed ? [{ op: "rename", ...place, before: before.path, after: after.path }] : [];
  if (modes[0] && modes[1] && modes[0] !== modes[1])
    changes.push({ op: "update", ...place, before: `mode ${modes[0]}`, after: `mode ${modes[1]}` });
  return changes;
}

/** A file that was added or deleted shows all that it holds, which is read only as it is shown. */
function withContent(change: Change, { before, after }: FilePair): Change {
  const side = after ?? before;
  if (!side || (before && after)) return change;
  function* lines(own: Side): Generator<PassageLine> {
    for (const { number, text } of linesOfFile(own)) yield plainLine(after ? "+" : "-", number, text);
  }
  return { ...change, passage: { lines: { [Symbol.iterator]: () => lines(side) } } };
}

export interface CompareOptions extends DiffOptions {
  readonly warn?: Warn | undefined;
  /** Read both files whole, as a page that shows them must. */
  readonly whole?: boolean | undefined;
  /** Give the changes their passages. `context` is how many unchanged lines to show around each. */
  readonly passages?: boolean | undefined;
  readonly context?: number | undefined;
  /** A package within a package is not opened, so the limits hold. */
  readonly isPart?: boolean | undefined;
}

export function compare(pair: FilePair, options: CompareOptions = {}): Comparison {
  const { file, before, after, rules } = pair;
  const header = {
    file,
    ...(options.whole && { sides: [before, after] as const }),
    ...(before && after && before.path !== after.path && { oldFile: before.path }),
  };
  const changes = fileChanges(pair);
  if (!before || !after || pair.sameBytes) {
    const shown = options.passages ? changes.map((change) => withContent(change, pair)) : changes;
    return { ...header, compared: "none", changes: shown, formattingOnly: false };
  }
  let trees = options.whole || options.context ? undefined : pair.excerpt?.(rules);
  if (!trees || !canTellIgnored(trees, options)) {
    const [oldBytes, newBytes] = [before, after].map((side) => once(() => side.read()));
    const asPackages = comparePacked(pair, [oldBytes, newBytes], options);
    if (asPackages) {
      const all = changes.concat(asPackages.changes);
      return { ...header, ...asPackages, compared: "parts", changes: all, formattingOnly: all.length === 0 };
    }
    const [old, now] = [parseSide(before, options.warn), parseSide(after, pair.unresolved ? undefined : options.warn)];
    if (!old || !now) return { ...header, ...compareRaw(file, oldBytes(), newBytes(), changes, options.context) };
    if (old.original.equals(now.original)) return { ...header, compared: "none", changes, formattingOnly: false };
    const matching = matchSkippingShared(old.tree, now.tree, rules);
    trees = { matching, moved: matching.movedNodes() };
    if (options.exact && old.encoding !== now.encoding) {
      changes.push({
        op: "update",
        file,
        xpath: "/",
        line: 1,
        node: "file",
        before: old.encoding,
        after: now.encoding,
        formatting: true,
      });
    }
  }
  const edits = shownEdits(file, trees, options);
  const described = describeEdits(file, trees, edits, options);
  return {
    ...header,
    compared: "xml",
    changes: changes.concat(described),
    formattingOnly: changes.length + edits.length === 0,
    trees: { ...trees, edits },
  };
}

/** Undefined for files that are no packages, or are the same, or cannot be read as packages. */
function comparePacked(
  { file, rules, before }: FilePair,
  reads: readonly (() => Buffer)[],
  options: CompareOptions,
): ReturnType<typeof comparePackages> | undefined {
  // A stored document is read by its pages, and of those that are XML only a diagram can be a package.
  if (options.isPart || (before?.isStoredAsXml && !hasExtension(file, PACKAGE_EXTENSIONS))) return undefined;
  const comparePart: ComparePart = (part, old, now) =>
    compare(
      { file: (now ?? old)?.path ?? file, before: old, after: now, rules: rules.forPart(part) },
      { ...options, isPart: true },
    );
  try {
    const versions = reads.map((read) => read());
    const packages = versions[0].equals(versions[1]) ? undefined : openPackages(versions, file);
    return packages && comparePackages(file, packages, options.exact === true, comparePart);
  } catch (error) {
    if (!hasCode(error, "bad-package")) throw error;
    options.warn?.(`${file} is treated as binary, since ${error.message}`);
    return undefined;
  }
}

function ignoredPaths(rules: Rules, { exact, ignore = [] }: DiffOptions): string[] {
  return [...((!exact && rules.set.ignore) || []), ...ignore];
}

function canTellIgnored({ matching: { a, b, rules }, unread }: MatchedTrees, options: DiffOptions): boolean {
  return ignoredPaths(rules, options).every(
    (xpath) => !unread || (worksOnExcerpt(xpath, a, unread[0]) && worksOnExcerpt(xpath, b, unread[1])),
  );
}

/** The edits, less those that the rules and the options leave out. */
export function shownEdits(file: string, { matching, moved }: MatchedTrees, options: DiffOptions = {}): Edit[] {
  const { a, b, rules } = matching;
  const isUnordered = (tree: Tree, element: number): boolean =>
    options.unordered === true || (!options.exact && rules.unordered.has(tree, element));
  const edits = listEdits(matching, moved, { exact: options.exact, isUnordered });
  const xpaths = ignoredPaths(rules, options);
  if (xpaths.length === 0) return edits;
  const oldIgnored = ignoredIn(
    a,
    file,
    xpaths,
    edits.map(({ x }) => x),
  );
  const newIgnored = ignoredIn(
    b,
    file,
    xpaths,
    edits.map(({ y }) => y),
  );
  return edits.filter(({ x, y }) => !oldIgnored(x) && !newIgnored(y));
}

/** Whether an edit is to a value that a program writes by itself. */
export function isGenerated({ a, b, rules }: Matching, { x, y }: Edit): boolean {
  const liesInOne = (tree: Tree, event: number): boolean =>
    event !== NONE && tree.path(event).some((node) => rules.generated.has(tree, node));
  return !rules.generated.isEmpty && (liesInOne(a, x) || liesInOne(b, y));
}

export function describeEdits(
  file: string,
  trees: MatchedTrees,
  edits: readonly Edit[],
  { passages, context = 0 }: CompareOptions = {},
): Change[] {
  const { matching, moved, unread } = trees;
  const [old, now] = [matching.a, matching.b].map((tree, side) => new Locator(tree, matching.rules, unread?.[side]));
  const joined = joinTextRuns(matching, moved, edits);
  const changes = joined.map((edit): Change => {
    const change = describeEdit(edit, matching, old, now, file);
    return isGenerated(matching, edit) ? { ...change, generated: true } : change;
  });
  return passages ? withPassages(trees, joined, changes, context) : changes;
}

function compareRaw(
  file: string,
  before: Buffer,
  after: Buffer,
  changes: Change[],
  context: number | undefined,
): Omit<FileDiff, "file"> {
  if (before.equals(after)) return { compared: "none", changes, formattingOnly: false };
  const whole: Change = { op: "update", file, xpath: "/", line: 1, node: "file" };
  if (isBinary(before) || isBinary(after))
    return { compared: "binary", changes: [...changes, whole], formattingOnly: false };
  const { hunks, ranges, olds, news } = diffLines(decodePlainText(before), decodePlainText(after), context);
  const lineChanges = ranges.map(({ oldFrom, oldTo, newFrom, newTo }): Change => {
    const op = oldFrom === oldTo ? "insert" : newFrom === newTo ? "delete" : "update";
    const texts = { before: olds.slice(oldFrom, oldTo).join(""), after: news.slice(newFrom, newTo).join("") };
    return { ...whole, op, line: (op === "delete" ? oldFrom : newFrom) + 1, node: "lines", ...texts };
  });
  const all = changes.concat(lineChanges);
  return { compared: "lines", changes: all, formattingOnly: all.length === 0, hunks };
}

/** A comparison as the library hands it out. */
export function toFileDiff({ trees: _trees, blocks: _blocks, parts, ...diff }: Comparison): FileDiff {
  return parts ? { ...diff, parts: parts.map((part) => ({ ...toFileDiff(part), part: part.part })) } : diff;
}

export interface DiffBytesOptions extends DiffOptions {
  /** As one entry of `.xvcrules.json`. */
  readonly rules?: RuleSet | undefined;
}

/** Compares two files that need not be in a repository. `file` is the name that the changes carry. */
export function diffBytes(before: Buffer, after: Buffer, file = "file", options: DiffBytesOptions = {}): FileDiff {
  const sides = { before: bytesSide(file, before), after: bytesSide(file, after) };
  return toFileDiff(compare({ file, ...sides, rules: givenRules(options.rules, file) }, options));
}
