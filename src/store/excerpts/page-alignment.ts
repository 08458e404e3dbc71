// Finds which of a file's stored pages are still in its new bytes, so that only the rest has to be parsed.

import type { ByteSource } from "../../util/byte-source.js";
import type { ExpectedPages } from "../pages/hash-slots.js";
import { sizeOf, sourceHash, sourcePart } from "../pages/page-codec.js";
import type { PageHeader } from "../pages/page-reader.js";
import { LARGE_FILE_BYTES, MARGIN_BYTES, PAGE_BYTES } from "../pages/page-sizes.js";
import type { LoadedPage } from "../pages/page-writer.js";
import { type FileHash, SharedHash } from "../pages/shared-hash.js";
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

/** Matching more than this would be too much work to waste, if a later page turns out to differ too. */
const MAX_EARLY_BYTES = 16 * PAGE_BYTES;

export interface Hashing {
  /** Gets the very bytes that are compared. */
  readonly hash: FileHash;
  /** Told of replacements that are probably all there are, while the second core checks the rest of the file. */
  readonly meanwhile: (replacements: readonly Replacement[]) => void;
}

/** Reads the source once, in order. Undefined if too much of it differs. */
export function alignPages(
  store: Store,
  headers: readonly PageHeader[],
  source: ByteSource,
  hashing?: Hashing,
): Replacement[] | undefined {
  const replacements: Replacement[] = [];
  const scratch = Buffer.allocUnsafe(2 * PAGE_BYTES);
  const at: Progress = { index: 0, position: 0, remaining: sizeOf(headers), oldTotal: 0, newTotal: 0 };
  const pass = (bytes: number, pages: number): void => {
    [at.index, at.position, at.remaining] = [at.index + pages, at.position + bytes, at.remaining - bytes];
  };
  let hasHandedOver = false;
  while (at.index < headers.length) {
    const header = headers[at.index];
    const looksFinished = replacements.length > 0 && at.position + at.remaining === source.size;
    if (hashing && !hasHandedOver && looksFinished && Math.max(at.oldTotal, at.newTotal) <= MAX_EARLY_BYTES) {
      const found = handOver(headers, source, at, hashing.hash, () => hashing.meanwhile([...replacements]));
      hasHandedOver = found !== undefined;
      if (found) {
        pass(sizeOf(found), found.length);
        continue;
      }
    }
    const bytes = source.read(at.position, at.position + header.size, scratch);
    const fitsTheEnd = at.index < headers.length - 1 || at.position + header.size === source.size;
    if (fitsTheEnd && sourceHash(bytes) === sourcePart(header.hash)) {
      hashing?.hash.update(bytes);
      pass(header.size, 1);
      continue;
    }
    const replacement = readReplacement(store, headers, source, at);
    if (!replacement) return undefined;
    hashing?.hash.update(replacement.bytes);
    replacements.push(replacement);
  }
  return replacements;
}

/** How far an alignment has come. */
interface Progress {
  /** The next old page, and where it would be in the source. */
  index: number;
  position: number;
  /** The bytes of that page and of all after it. */
  remaining: number;
  /** The bytes that were replaced so far, and those that replaced them. */
  oldTotal: number;
  newTotal: number;
}

/** Has the second core compare and hash the next pages, and returns those that it found unchanged. Undefined if it cannot. */
function handOver(
  headers: readonly PageHeader[],
  { descriptor }: ByteSource,
  { index, position }: Progress,
  hash: FileHash,
  meanwhile: () => void,
): PageHeader[] | undefined {
  if (descriptor === undefined || !(hash instanceof SharedHash)) return undefined;
  const expected = (): ExpectedPages => {
    const rest = headers.slice(index);
    return {
      descriptor,
      position,
      sizes: rest.map(({ size }) => size),
      hashes: rest.map((page) => sourcePart(page.hash)),
    };
  };
  const count = hash.updateWithPages(expected, meanwhile);
  return count === undefined ? undefined : headers.slice(index, index + count);
}

/** Goes on from a page that differs to the next that is found again. Undefined if too much differs. */
function readReplacement(
  store: Store,
  headers: readonly PageHeader[],
  source: ByteSource,
  at: Progress,
): Replacement | undefined {
  const { index: from, position } = at;
  const pages: LoadedPage[] = [];
  let [unshifted, end] = [position, -1];
  for (let page = load(store, headers[from]); end < 0; ) {
    pages.push(page);
    unshifted += page.header.size;
    at.remaining -= page.header.size;
    at.oldTotal += page.header.size;
    if (at.oldTotal > MAX_REPLACED_BYTES) return undefined;
    if (++at.index === headers.length) end = source.size;
    else {
      page = load(store, headers[at.index]);
      const guesses = { earliest: position, unshifted, fromEnd: source.size - at.remaining };
      end = locate(page.source, source, guesses);
      if (at.index === headers.length - 1 && end + page.source.length !== source.size) end = -1;
      if (end < 0 && source.size >= LARGE_FILE_BYTES)
        end = locateSeam(pages[pages.length - 1].source, page.source, source, guesses);
    }
  }
  at.newTotal += end - position;
  at.position = end;
  return at.newTotal > MAX_REPLACED_BYTES
    ? undefined
    : { from, to: at.index, pages, bytes: source.read(position, end) };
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
