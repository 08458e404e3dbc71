// A shortcut for a large file whose sides changed places far apart. The result is then the base with both sides' bytes put
// in. But it is taken only if the real merge, of the three versions less most of what they share, is clean and agrees.
// Whatever else happens, the whole files are merged, so the shortcut never reports a conflict or an error.

import { hasCode } from "../../errors.js";
import type { FileRules, Rules } from "../../formats/rules.js";
import { type ByteHunk, byteHunks } from "../../util/byte-hunks.js";
import { detectEncoding, UTF8 } from "../../xml/encoding.js";
import { Kind } from "../../xml/events.js";
import { bomLength } from "../../xml/scan.js";
import { Tree } from "../../xml/tree.js";
import { vouchedEvents } from "../../xml/vouch.js";
import { conflictsOf, textOf } from "../draft.js";
import { mergeXml } from "../merge-xml.js";
import { omissions, type Range } from "./omissions.js";
import { SIZES, type Sizes } from "./sizes.js";

/** Each hunk costs two searches of the base, so past this many the whole merge is as quick. */
const MAX_HUNKS = 128;
/** How the comment begins that stands in for some omitted siblings. */
const STUB = "xvc.omitted.";

/** Some bytes of the base, and what takes their place. */
interface Splice extends Range {
  readonly bytes: Buffer;
}

const inOrder = <Item extends Range>(items: readonly Item[]): Item[] =>
  items.toSorted((one, other) => one.from - other.from);

function spliced(base: Buffer, splices: readonly Splice[]): Buffer {
  const pieces: Buffer[] = [];
  let copied = 0;
  for (const { from, to, bytes } of inOrder(splices)) {
    pieces.push(base.subarray(copied, from), bytes);
    copied = to;
  }
  return Buffer.concat([...pieces, base.subarray(copied)]);
}

/**
 * Whether a hunk can lie in no other place: the bytes around it are nowhere else in the base, and the other side has
 * neither changed nor copied them.
 */
function isAnchored(
  base: Buffer,
  { from, to }: Range,
  other: Buffer,
  others: readonly ByteHunk[],
  length: number,
): boolean {
  if (others.some((hunk) => hunk.from <= to + length && hunk.to >= from - length)) return false;
  const isAnchor = (start: number): boolean => {
    // The start and the end of the file anchor a hunk by themselves.
    if (start < 0 || start + length > base.length) return true;
    const anchor = base.subarray(start, start + length);
    const isCopied = ({ newFrom, newTo }: ByteHunk): boolean =>
      other.subarray(Math.max(0, newFrom - length + 1), newTo + length - 1).includes(anchor);
    return base.indexOf(anchor) === start && !base.includes(anchor, start + 1) && !others.some(isCopied);
  };
  return isAnchor(from - length) && isAnchor(to);
}

/** What each side did to the base, if every change is far from the other side's, and in a place that is certain. */
function distantChanges(base: Buffer, sides: readonly Buffer[], { anchor }: Sizes): Splice[][] | undefined {
  const [ours, theirs] = sides.map((side) => byteHunks(base, side, 2 * anchor, MAX_HUNKS));
  if (!ours || !theirs) return undefined;
  const hunks = [ours, theirs];
  const areAnchored = hunks.every((own, side) =>
    own.every((hunk) => isAnchored(base, hunk, sides[1 - side], hunks[1 - side], anchor)),
  );
  return areAnchored
    ? hunks.map((own, side) =>
        own.map(({ from, to, newFrom, newTo }) => ({ from, to, bytes: sides[side].subarray(newFrom, newTo) })),
      )
    : undefined;
}

function isUtf8File(bytes: Buffer): boolean {
  try {
    return detectEncoding(bytes, "") === UTF8;
  } catch (error) {
    if (hasCode(error, "malformed-xml")) return false;
    throw error;
  }
}

function plainTree(bytes: Buffer): Tree | undefined {
  const events = vouchedEvents(bytes);
  return events && Tree.from(events);
}

/** These rules go by positions among all siblings, or judge the whole result. */
function needsWholeDocument({ set }: Rules): boolean {
  return Boolean(
    set.schema || set.positions?.length || set.tables?.some(({ formulas, address }) => formulas ?? address),
  );
}

/** A stub is no comment if a side opened a CDATA section before it. The omitted bytes would be read otherwise too. */
function countStubs(tree: Tree): number {
  const kinds = tree.kinds.subarray(0, tree.count);
  let count = 0;
  for (let at = kinds.indexOf(Kind.Comment); at >= 0; at = kinds.indexOf(Kind.Comment, at + 1))
    if (tree.rawValue(at).startsWith(STUB)) count++;
  return count;
}

/** Takes the base, ours and theirs. Undefined where the shortcut does not apply. */
export function mergeAbridged(
  inputs: readonly Buffer[],
  fileRules: FileRules,
  sizes: Sizes = SIZES,
): Buffer | undefined {
  const [base, ...sides] = inputs;
  if (base.length < sizes.file || !inputs.every((bytes) => isUtf8File(bytes) && bomLength(bytes) === bomLength(base)))
    return undefined;
  const changes = distantChanges(base, sides, sizes);
  const whole = changes && plainTree(base);
  if (!whole) return undefined;
  const opening = { from: 0, to: sizes.opening };
  const touched = [opening, ...inOrder(changes.flat()).map(({ from, to }) => ({ from, to: Math.max(to, opening.to) }))];
  const stubs = omissions(whole, touched, sizes).map((range, at) => ({
    ...range,
    bytes: Buffer.from(`<!--${STUB}${at}-->`),
  }));
  const trees = [[], ...changes].flatMap((own) => plainTree(spliced(base, [...stubs, ...own])) ?? []);
  if (trees.length < inputs.length || !trees.every((tree) => countStubs(tree) === stubs.length)) return undefined;
  if (needsWholeDocument(fileRules.forDocuments(...trees))) return undefined;
  const textIn = (bytes: Buffer): string => bytes.toString("utf8", bomLength(bytes));
  const [old, ours, theirs] = trees.map(({ bytes }) => textIn(bytes));
  const { draft, resolutions } = mergeXml(old, ours, theirs, fileRules, { isAbridged: true });
  const agrees = textOf(draft, "ours") === textIn(spliced(base, [...stubs, ...changes.flat()]));
  return agrees && conflictsOf(draft).length + resolutions.length === 0 ? spliced(base, changes.flat()) : undefined;
}
