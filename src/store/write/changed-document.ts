// Stores a new version of a file as its difference from the last one.

import { isUtf8 } from "node:buffer";
import { hasCode } from "../../errors.js";
import type { FileRules } from "../../formats/rules.js";
import type { Matching } from "../../match/matching.js";
import { sha256 } from "../../util/hash.js";
import { checkWellFormed, parseDocument, type Warn } from "../../xml/document.js";
import { UTF8 } from "../../xml/encoding.js";
import { Kind } from "../../xml/events.js";
import { originalOffsets } from "../../xml/original-offsets.js";
import { NONE, type Tree } from "../../xml/tree.js";
import { type Excerpt, type ExcerptRequest, smallestExcerpt, wholeExcerpt } from "../excerpts/excerpt.js";
import { alignPages, MAX_REPLACED_BYTES, type Replacement } from "../excerpts/page-alignment.js";
import type { StoredFile } from "../graph/files.js";
import { pagesOf } from "../pages/page-reader.js";
import { LARGE_FILE_BYTES } from "../pages/page-sizes.js";
import { type DocumentTarget, PageWriter } from "../pages/page-writer.js";
import { startFileHash } from "../pages/second-core.js";
import { scanTree } from "../read/marked-tree.js";
import { type IncomingFile, readWhole } from "./new-document.js";
import { type OriginalBytes, rewritePages } from "./paginate.js";
import { writeReindented } from "./reindented.js";
import { type Relabelled, relabel } from "./relabel.js";

export interface ChangedDocument extends Partial<Omit<Relabelled, "marked">> {
  readonly hash: string;
  readonly layout: number;
}

export interface ChangeOptions {
  readonly rules: FileRules;
  /** Parse and match the whole file. Tests hold the fast path to the result of this one. */
  readonly whole?: boolean | undefined;
}

/** Undefined, with nothing written, where too much differs to be matched in memory. */
export function writeChangedDocument(
  target: DocumentTarget,
  base: StoredFile,
  file: IncomingFile,
  { rules, whole }: ChangeOptions,
): ChangedDocument | undefined {
  const comparesPages = !whole && base.encoding === file.encoding && (file.encoding === null || file.encoding === UTF8);
  // This comes first, since it may have to start a thread.
  const hash = comparesPages && startFileHash(target.size);
  const headers = pagesOf(target.store, base);
  if (headers.length === 0) return undefined;
  const request: ExcerptRequest = { store: target.store, file: base, headers, rules };
  const write = (excerpt: Excerpt, original: OriginalBytes, digest: string): ChangedDocument => {
    const writer = new PageWriter(target, headers);
    const { marked, moves, counts } = relabel(excerpt, file.birth);
    rewritePages(writer, excerpt, headers, marked, original);
    return { layout: writer.finish(), hash: digest, moves, counts };
  };

  if (hash) {
    const isLargeXml = file.encoding !== null && target.size >= LARGE_FILE_BYTES;
    const reindented = isLargeXml && writeReindented(target, headers, file.source);
    if (reindented) return { ...reindented, counts: { inserted: 0, deleted: 0, updated: 0, moved: 0 } };
    let early: { readonly count: number; readonly excerpt: Excerpt | undefined } | undefined;
    const meanwhile = (likely: readonly Replacement[]): void => {
      early = { count: likely.length, excerpt: smallestExcerpt(request, likely) };
    };
    const replacements = alignPages(target.store, headers, file.source, { hash, meanwhile });
    if (!replacements) return undefined;
    if (replacements.length === 0) return { hash: hash.digest("hex"), layout: base.layout };
    // Replacements are only ever added, so their number tells whether an excerpt that was cut early is still the right one.
    const excerpt = early?.count === replacements.length ? early.excerpt : smallestExcerpt(request, replacements);
    if (excerpt && (file.encoding === null || changesAreWellFormed(excerpt.matching, file.path, file.warn))) {
      return write(excerpt, excerpt.matching.b, hash.digest("hex"));
    }
  }
  if (Math.max(base.size, file.source.size) > MAX_REPLACED_BYTES) return undefined;
  const bytes = readWhole(file);
  const tree = file.encoding === null ? scanTree(bytes, true) : parseDocument(bytes, file.path, file.warn).tree;
  if (!tree) return undefined;
  const offsets = originalOffsets(tree, bytes, file.encoding ?? UTF8);
  return write(wholeExcerpt(request, tree), { bytes, offsets }, sha256(bytes));
}

const PLACEHOLDER = Buffer.from("<_/>");

function allowsXml11({ bytes, kinds, offsets }: Tree): boolean {
  return kinds[1] === Kind.Declaration && bytes.subarray(0, offsets[2]).includes("1.1");
}

/**
 * Has saxes check the new tree, less the elements that are byte for byte in the old one. On false the caller parses
 * the whole file, which gives the fault its true position.
 */
export function changesAreWellFormed({ a, b, backward }: Matching, path: string, warn: Warn): boolean {
  if (!isUtf8(b.bytes) || allowsXml11(a) !== allowsXml11(b)) return false;
  const pieces: Buffer[] = [];
  let from = 0;
  for (let y = 1; y < b.count; y++) {
    const x = backward[y];
    if (x === NONE || !b.isElement(y) || !b.sameBytes(y, a, x)) continue;
    const followsAnother = from > 0 && from === b.offsets[y] && b.parents[y] !== 0;
    if (!followsAnother) pieces.push(b.bytes.subarray(from, b.offsets[y]), PLACEHOLDER);
    from = b.end(y);
    y = b.ends[y];
  }
  try {
    const text = from === 0 ? b.bytes : Buffer.concat([...pieces, b.bytes.subarray(from)]);
    const parser = checkWellFormed(text.toString(), path);
    const [entity] = parser.hasExternalDtd ? [] : parser.undeclaredEntities.keys();
    if (entity) warn(`${path}: the entity &${entity}; is not declared; references are stored as written`);
    return true;
  } catch (error) {
    if (hasCode(error, "malformed-xml")) return false;
    throw error;
  }
}
