// Compares two versions of one file, whatever they hold.

import { hasCode } from "../errors.js";
import { givenRules } from "../formats/read-rules.js";
import type { RuleSet } from "../formats/rule-set.js";
import type { FileRules, Rules } from "../formats/rules.js";
import { matchTrees } from "../match/match.js";
import type { Matching } from "../match/matching.js";
import { openPackages } from "../packages/open.js";
import { hasExtension, PACKAGE_EXTENSIONS } from "../packages/package.js";
import { looksBinary } from "../util/bytes.js";
import { once } from "../util/collections.js";
import { tryParseDocument, type Warn, type XmlDocument } from "../xml/document.js";
import { evidentEncoding, isUtf16 } from "../xml/encoding.js";
import { claimsXml, mayBeXml } from "../xml/file-types.js";
import { decodePlainText } from "../xml/plain-text.js";
import { NONE, type Tree } from "../xml/tree.js";
import { selectNodes } from "../xpath/evaluate.js";
import { type Change, describeEdit } from "./changes.js";
import { type ComparePart, comparePackages } from "./compare-packages.js";
import { type Edit, listEdits } from "./edits.js";
import { diffLines, type Hunk } from "./lines.js";
import { Locator, type UnreadPages } from "./locator.js";
import type { BlockPair } from "./office/compare-blocks.js";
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

export interface Side {
  readonly path: string;
  readonly mode?: number | undefined;
  read(): Buffer;
  readonly isStoredAsXml?: boolean;
  /** The document, where it is known to be one without a check. */
  document?(): XmlDocument | undefined;
}

/** Two trees, paired. They may be excerpts, if `unread` says what was left out of each. */
export interface MatchedTrees {
  readonly matching: Matching;
  readonly moved: ReadonlySet<number>;
  readonly unread?: readonly [UnreadPages, UnreadPages];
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
}

export interface Comparison extends FileDiff {
  /** For XML: the trees, and the edits behind the changes. */
  readonly trees?: MatchedTrees & { readonly edits: readonly Edit[] };
  /** For an office document, its paired blocks. */
  readonly blocks?: BlockPair;
  /** For any other package, the parts that differ. */
  readonly parts?: readonly (Comparison & { readonly part: string })[];
}

export function parseSide(side: Side, warn?: Warn): XmlDocument | undefined {
  const known = side.document?.();
  if (known) return known;
  const bytes = side.read();
  const parsed = mayBeXml(side.path, bytes) ? tryParseDocument(bytes, side.path) : "";
  if (typeof parsed !== "string") return parsed;
  if (bytes.length > 0 && claimsXml(side.path, bytes)) warn?.(`${parsed}; comparing lines instead`);
  return undefined;
}

export function isBinary(bytes: Buffer): boolean {
  return looksBinary(bytes) && !isUtf16(evidentEncoding(bytes) ?? "");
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

export interface CompareOptions extends DiffOptions {
  readonly warn?: Warn | undefined;
  /** Read both files whole, as a page that shows them must. */
  readonly whole?: boolean | undefined;
  /** A package within a package is not opened, so the limits hold. */
  readonly isPart?: boolean | undefined;
}

export function compare(pair: FilePair, options: CompareOptions = {}): Comparison {
  const { file, before, after, rules } = pair;
  const header = { file, ...(before && after && before.path !== after.path && { oldFile: before.path }) };
  const changes = fileChanges(pair);
  if (!before || !after || pair.sameBytes) return { ...header, compared: "none", changes, formattingOnly: false };
  let trees = options.whole ? undefined : pair.excerpt?.(rules);
  if (!trees || ignoredPaths(trees.matching.rules, options).length > 0) {
    const [oldBytes, newBytes] = [before, after].map((side) => once(() => side.read()));
    const asPackages = comparePacked(pair, [oldBytes, newBytes], options);
    if (asPackages) {
      const all = changes.concat(asPackages.changes);
      return { ...header, ...asPackages, compared: "parts", changes: all, formattingOnly: all.length === 0 };
    }
    const [old, now] = [parseSide(before, options.warn), parseSide(after, options.warn)];
    if (!old || !now) return { ...header, ...compareRaw(file, oldBytes(), newBytes(), changes) };
    if (old.original.equals(now.original)) return { ...header, compared: "none", changes, formattingOnly: false };
    const matching = matchTrees(old.tree, now.tree, rules);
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
  const described = describeEdits(file, trees, edits);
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

/** The edits, less those that the rules and the options leave out. */
export function shownEdits(file: string, { matching, moved }: MatchedTrees, options: DiffOptions = {}): Edit[] {
  const { a, b, rules } = matching;
  const isUnordered = (tree: Tree, element: number): boolean =>
    options.unordered === true || (!options.exact && rules.unordered.has(tree, element));
  const [oldIgnored, newIgnored] = [a, b].map((tree) =>
    coveredBy(
      tree,
      ignoredPaths(rules, options).flatMap((xpath) => selectNodes(xpath, tree, file)),
    ),
  );
  return listEdits(matching, moved, { exact: options.exact, isUnordered }).filter(
    ({ x, y }) => !oldIgnored(x) && !newIgnored(y),
  );
}

export function describeEdits(
  file: string,
  { matching, moved, unread }: MatchedTrees,
  edits: readonly Edit[],
): Change[] {
  const [old, now] = [matching.a, matching.b].map((tree, side) => new Locator(tree, matching.rules, unread?.[side]));
  const { a, b, rules } = matching;
  const isGenerated = (tree: Tree, event: number): boolean =>
    !rules.generated.isEmpty && event !== NONE && tree.path(event).some((node) => rules.generated.has(tree, node));
  return joinTextRuns(matching, moved, edits).map((edit) => {
    const change = describeEdit(edit, matching, old, now, file);
    return isGenerated(a, edit.x) || isGenerated(b, edit.y) ? { ...change, generated: true } : change;
  });
}

/** Says whether an event lies in one of the nodes. */
export function coveredBy(tree: Tree, nodes: readonly number[]): (event: number) => boolean {
  if (nodes.length === 0) return () => false;
  const covered = new Uint8Array(tree.count);
  for (const node of nodes) if (!covered[node]) covered.fill(1, node, tree.ends[node] + 1);
  return (event) => event !== NONE && covered[event] === 1;
}

function compareRaw(file: string, before: Buffer, after: Buffer, changes: Change[]): Omit<FileDiff, "file"> {
  if (before.equals(after)) return { compared: "none", changes, formattingOnly: false };
  const whole: Change = { op: "update", file, xpath: "/", line: 1, node: "file" };
  if (isBinary(before) || isBinary(after))
    return { compared: "binary", changes: [...changes, whole], formattingOnly: false };
  const { hunks, ranges, olds, news } = diffLines(decodePlainText(before), decodePlainText(after));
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

export function bytesSide(path: string, bytes: Buffer): Side {
  return { path, read: () => bytes };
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
