// A file that was only re-indented keeps every event, label and birth, so its pages can be rewritten one by one.
// Matching a re-indented 100 MB file as a whole would take several times as long, and over a gigabyte.

import { createHash } from "node:crypto";
import type { ByteSource } from "../../util/byte-source.js";
import { sameRange } from "../../util/bytes.js";
import { CODE_NAMES } from "../../xml/code.js";
import { sameEvent, sameLead } from "../../xml/content.js";
import { isSpace, Kind } from "../../xml/events.js";
import { splitName } from "../../xml/namespaces.js";
import { scanXml } from "../../xml/scan.js";
import type { Tree } from "../../xml/tree.js";
import { type Page, sourceHash, sourcePart } from "../pages/page-codec.js";
import type { PageHeader } from "../pages/page-reader.js";
import { type DocumentTarget, PageWriter } from "../pages/page-writer.js";
import { expectWork } from "../pages/second-core.js";
import { type OpenElement, openElements } from "../pages/structure.js";
import { load, scanTree } from "../read/marked-tree.js";
import type { NewDocument } from "./new-document.js";

/** Indentation that makes a page grow more than this is left to the plain way. */
const MAX_GROWTH = 3;
const MISMATCH = -1;
const LINE_FEED = 0x0a;

class NotOnlyIndentation {}

/** Where a page's DOCTYPE ends, or 0. Not all whitespace is allowed in one, so it must stay as it is. */
function doctypeEnd(page: Buffer): number {
  if (!page.includes("<!DOCTYPE")) return 0;
  const { kinds, offsets, count } = scanXml(page);
  return offsets[kinds.subarray(0, count).indexOf(Kind.Doctype) + 1];
}

/**
 * If `bytes` start with the page, indented differently, the length of that start; else MISMATCH. A run of whitespace may
 * differ only if both the old and the new run hold a line break.
 */
function reindentedLength(page: Buffer, bytes: Buffer): number {
  let from = doctypeEnd(page);
  let at = from;
  if (!sameRange(page, 0, from, bytes, 0, Math.min(at, bytes.length))) return MISMATCH;
  while (from < page.length) {
    if (!isSpace(page[from])) {
      if (page[from++] !== bytes[at++]) return MISMATCH;
      continue;
    }
    const oldStart = from;
    const newStart = at;
    let oldBreaks = false;
    let newBreaks = false;
    for (; from < page.length && isSpace(page[from]); from++) oldBreaks ||= page[from] === LINE_FEED;
    for (; at < bytes.length && isSpace(bytes[at]); at++) newBreaks ||= bytes[at] === LINE_FEED;
    if (!(oldBreaks && newBreaks) && !sameRange(page, oldStart, from, bytes, newStart, at)) return MISMATCH;
  }
  return at;
}

/** Indentation can be content only on a page that has a line starting with text, a CDATA section or a code element. */
const MAY_HOLD_CODE = new RegExp(`\\n[ \\t]*[^<\\s]|<!\\[CDATA\\[|[<:](${[...CODE_NAMES].join("|")})[\\s>]`);

/** A page's events as a tree, inside the elements that are open around it. */
function treeOfPage(source: Buffer, open: readonly OpenElement[]): Tree | undefined {
  const events = scanXml(source, { midFile: true });
  const kinds = events.kinds.subarray(0, events.count);
  const depth = kinds.reduce((sum, kind) => sum + (kind === Kind.Start ? 1 : kind === Kind.End ? -1 : 0), open.length);
  const startTags = open.map(({ name }) => `<${name}><!---->`).join("");
  return scanTree(
    Buffer.concat([Buffer.from(startTags), source, Buffer.from(`<!---->${"</_>".repeat(depth)}`)]),
    false,
  );
}

/** Whether new indentation leaves all that a page says as it was, which it does not in a program. */
function keepsContent({ source, structure }: Page, reindented: Buffer): boolean {
  const open = openElements(structure);
  if (open.some(({ name }) => CODE_NAMES.has(splitName(name)[1]))) return false;
  if (source.equals(reindented)) return true;
  if (![source, reindented].some((bytes) => MAY_HOLD_CODE.test(bytes.toString("latin1")))) return true;
  const [old, now] = [treeOfPage(source, open), treeOfPage(reindented, open)];
  if (!old || !now) return false;
  for (let event = 1; event < old.count; event++) {
    if (!sameEvent(old, event, now, event) || !sameLead(old, event, now, event)) return false;
  }
  return true;
}

/** Undefined, with nothing written, unless the first page has new indentation and no page has any other change. */
export function writeReindented(
  target: DocumentTarget,
  headers: readonly PageHeader[],
  source: ByteSource,
): NewDocument | undefined {
  if (sourceHash(source.read(0, headers[0].size)) === sourcePart(headers[0].hash)) return undefined;
  const rewrite = (): NewDocument => {
    const [writer, hash] = [new PageWriter(target, headers), createHash("sha256")];
    const scratch = Buffer.allocUnsafe(1 << 20);
    let position = 0;
    for (const header of headers) {
      const old = load(target.store, header);
      const bytes = source.read(position, position + MAX_GROWTH * header.size, scratch);
      const length = old.source.includes("xml:space") ? MISMATCH : reindentedLength(old.source, bytes);
      if (length === MISMATCH || length === MAX_GROWTH * header.size) throw new NotOnlyIndentation();
      const page = { source: bytes.subarray(0, length), structure: old.structure, floor: header.floor };
      if (!keepsContent(old, page.source)) throw new NotOnlyIndentation();
      if (!page.source.equals(old.source)) {
        expectWork(length);
        writer.put(header.key, page);
      }
      hash.update(page.source);
      position += length;
    }
    if (position !== source.size) throw new NotOnlyIndentation();
    return { hash: hash.digest("hex"), layout: writer.finish() };
  };
  try {
    return target.store.write(rewrite);
  } catch (thrown) {
    if (thrown instanceof NotOnlyIndentation) return undefined;
    throw thrown;
  }
}
