// Finds which of a file's stored pages are still in its new bytes, so that only the rest has to be parsed.

import type { ByteSource } from "../../util/byte-source.js";
import { sourceHash, sourcePart } from "../pages/page-codec.js";
import type { PageHeader } from "../pages/page-reader.js";
import { LARGE_FILE_BYTES, MARGIN_BYTES, PAGE_BYTES } from "../pages/page-sizes.js";
import type { LoadedPage } from "../pages/page-writer.js";
import type { FileHash } from "../pages/shared-hash.js";
import { load } from "../read/marked-tree.js";
import type { Store } from "../store.js";

/** The pages from `from` up to `to` were replaced by `bytes`. There is always at least one such page. */
export interface Replacement {
  readonly from: number;
  readonly to: number;
  readonly pages: readonly LoadedPage[];
  readonly bytes: Buffer;
}

/** The most that is matched node by node. Past it, memory would run out, and the file is stored afresh. */
export const MAX_REPLACED_BYTES: number = 256 << 20;

/** How far from its expected place a page is looked for, by its first `NEEDLE_BYTES`. */
const SEARCH_REACH = 48 * 1024;
const NEEDLE_BYTES = 192;
const SEAM_BYTES = 1.5 * MARGIN_BYTES;
const MAX_FALSE_STARTS = 16;

/** Reads the source once, in order, and gives `hash` the very bytes that it compared. Undefined if too much of it differs. */
export function alignPages(
  store: Store,
  headers: readonly PageHeader[],
  source: ByteSource,
  hash?: FileHash,
): Replacement[] | undefined {
  const replacements: Replacement[] = [];
  const scratch = Buffer.allocUnsafe(2 * PAGE_BYTES);
  let remaining = headers.reduce((sum, header) => sum + header.size, 0);
  let [position, oldTotal, newTotal] = [0, 0, 0];
  for (let index = 0; index < headers.length; ) {
    const header = headers[index];
    const bytes = source.read(position, position + header.size, scratch);
    const fitsTheEnd = index < headers.length - 1 || position + header.size === source.size;
    if (fitsTheEnd && sourceHash(bytes) === sourcePart(header.hash)) {
      hash?.update(bytes);
      position += header.size;
      remaining -= header.size;
      index++;
      continue;
    }
    const from = index;
    const pages: LoadedPage[] = [];
    let [unshifted, end] = [position, -1];
    for (let page = load(store, header); end < 0; ) {
      pages.push(page);
      unshifted += page.header.size;
      remaining -= page.header.size;
      oldTotal += page.header.size;
      if (oldTotal > MAX_REPLACED_BYTES) return undefined;
      if (++index === headers.length) end = source.size;
      else {
        page = load(store, headers[index]);
        const guesses = { earliest: position, unshifted, fromEnd: source.size - remaining };
        end = locate(page.source, source, guesses);
        if (index === headers.length - 1 && end + page.source.length !== source.size) end = -1;
        if (end < 0 && source.size >= LARGE_FILE_BYTES)
          end = locateSeam(pages[pages.length - 1].source, page.source, source, guesses);
      }
    }
    newTotal += end - position;
    if (newTotal > MAX_REPLACED_BYTES) return undefined;
    const replacement = { from, to: index, pages, bytes: source.read(position, end) };
    hash?.update(replacement.bytes);
    replacements.push(replacement);
    position = end;
  }
  return replacements;
}

interface Guesses {
  readonly earliest: number;
  /** Where the page would be if the edit before it kept its length. */
  readonly unshifted: number;
  /** Where it would be if nothing after it changed. */
  readonly fromEnd: number;
}

/** The offset of a page's bytes in the source, or -1. */
function locate(page: Buffer, source: ByteSource, { earliest, unshifted, fromEnd }: Guesses): number {
  const needle = page.subarray(0, NEEDLE_BYTES);
  const isAt = (at: number): boolean =>
    at >= earliest &&
    source.read(at, at + needle.length).equals(needle) &&
    source.read(at, at + page.length).equals(page);
  if (isAt(fromEnd)) return fromEnd;
  if (isAt(unshifted)) return unshifted;
  const start = Math.max(earliest, unshifted - SEARCH_REACH);
  const window = source.read(start, unshifted + SEARCH_REACH);
  for (let at = window.indexOf(needle), tries = 0; at >= 0 && tries < MAX_FALSE_STARTS; tries++) {
    if (isAt(start + at)) return start + at;
    at = window.indexOf(needle, at + 1);
  }
  return -1;
}

/**
 * The offset of the boundary between two changed pages, if the bytes around it are unchanged; else -1. Two small
 * replacements are quicker to match than one large one.
 */
function locateSeam(
  first: Buffer,
  second: Buffer,
  source: ByteSource,
  { earliest, unshifted, fromEnd }: Guesses,
): number {
  if (Math.min(first.length, second.length) < 2 * SEAM_BYTES) return -1;
  const seam = Buffer.concat([first.subarray(-SEAM_BYTES), second.subarray(0, SEAM_BYTES)]);
  const at = locate(seam, source, { earliest, unshifted: unshifted - SEAM_BYTES, fromEnd: fromEnd - SEAM_BYTES });
  return at < 0 ? at : at + SEAM_BYTES;
}

/** `alignPages` between two stored files: pages with equal sources are shared, and only the others are read. */
export function alignStoredPages(
  store: Store,
  before: readonly PageHeader[],
  after: readonly PageHeader[],
): Replacement[] {
  const places = new Map(after.map((header, index) => [header.key + sourcePart(header.hash), index]));
  const replacements: Replacement[] = [];
  let [from, newFrom] = [0, 0];
  for (let index = 0; index <= before.length; index++) {
    const header: PageHeader | undefined = before[index];
    const found = header ? (places.get(header.key + sourcePart(header.hash)) ?? -1) : after.length;
    const isLast = index === before.length - 1;
    // A replacement needs at least one old page, so new pages between two shared ones take the second along.
    const leavesBareInsert = header !== undefined && index === from && found > newFrom;
    if (found < newFrom || leavesBareInsert || (isLast && found !== after.length - 1)) continue;
    if (index > from) {
      const pages = before.slice(from, index).map((old) => load(store, old));
      const bytes = Buffer.concat(after.slice(newFrom, found).map((fresh) => load(store, fresh).source));
      replacements.push({ from, to: index, pages, bytes });
    }
    [from, newFrom] = [index + 1, found + 1];
  }
  return replacements;
}
