// The `data` of a page row: a byte that names the compression, and then the page, or its changes since the last row.

import { deflateRawSync, gunzipSync, inflateRawSync } from "node:zlib";
import { damaged } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { ByteReader, ByteWriter } from "../../util/bytes.js";
import { once } from "../../util/collections.js";
import { sha256 } from "../../util/hash.js";
import { applyDelta, literalDelta, makeDelta } from "./delta.js";
import { gzipParts, MEMBER_START } from "./gzip-rows.js";
import { PAGE_BYTES } from "./page-sizes.js";

/** A run of a file's events. The source is kept apart so that checkout needs nothing else. */
export interface Page {
  readonly source: Buffer;
  /** Labels and births; see structure.ts. */
  readonly structure: Buffer;
}

/** What is known of a page without decompressing it. */
export interface PageSummary {
  readonly key: string;
  /** How many change rows, this one included, follow the page's last whole row. */
  readonly chain: number;
  readonly size: number;
  readonly newlines: number;
  /** The fewest elements that are open anywhere in the page. */
  readonly floor: number;
  readonly hash: string;
}

/** The bytes of source that some pages hold together. */
export function sizeOf(pages: readonly PageSummary[]): number {
  return pages.reduce((sum, page) => sum + page.size, 0);
}

/** A packed or stocked row only points into a pack; packs.ts turns it into a plain one. */
export const Compression = { None: 0, Deflate: 1, DeflateAgainstPage: 2, Packed: 3, Gzip: 4, Stocked: 5 } as const;

const DICTIONARY_BYTES = 32 * 1024 - 512;
/** Shorter rows gain a few bytes from compression, and each would cost checkout a call into zlib. */
const MIN_COMPRESSED_BYTES = 64;
export const MAX_PAGE_BYTES: number = 2 * LIMITS.nodeBytes;
const SOURCE_HASH_DIGITS = 24;
/** A gzip row names its page by this much of the hash. */
const TAG_BYTES = MEMBER_START - 1;

export function sourceHash(source: Buffer): string {
  return sha256(source).slice(0, SOURCE_HASH_DIGITS);
}

export function sourcePart(hash: string): string {
  return hash.slice(0, SOURCE_HASH_DIGITS);
}

export function pageHash({ source, structure }: Page): string {
  return sourceHash(source) + sha256(structure).slice(0, 8);
}

function withHeader(compression: number, body: Buffer): Buffer {
  return Buffer.concat([Buffer.of(compression), body]);
}

export function plainRow(payload: Buffer): Buffer {
  return withHeader(Compression.None, payload);
}

/** A page as a row that is not compressed. As a change row, it takes nothing from the page before it. */
export function plainRowOf({ structure, source }: Page, isChange: boolean): Buffer {
  return plainRow(isChange ? join(literalDelta(structure), literalDelta(source)) : join(structure, source));
}

/** An output buffer that most compressed rows fit. A small one comes from Node's pool, which is much quicker. */
function roomFor(payload: Buffer): number {
  return Math.min(payload.length, 32 * 1024);
}

function smallest(rows: readonly Buffer[]): Buffer {
  return rows.reduce((best, row) => (row.length < best.length ? row : best));
}

/** A payload is the structure, after its length, and then the source. */
export function payloadParts({ structure, source }: Page): Buffer[] {
  return [new ByteWriter().sized(structure).finish(), source];
}

function join(structure: Buffer, source: Buffer): Buffer {
  return Buffer.concat(payloadParts({ structure, source }));
}

function split(payload: Buffer): Page {
  const reader = new ByteReader(payload);
  return { structure: reader.sized(), source: reader.rest() };
}

export function encodeWhole({ structure, source }: Page): Buffer {
  const payload = join(structure, source);
  const deflated =
    payload.length < MIN_COMPRESSED_BYTES
      ? payload
      : deflateRawSync(payload, { level: 6, chunkSize: roomFor(payload) });
  return deflated.length < payload.length ? withHeader(Compression.Deflate, deflated) : plainRow(payload);
}

/** A whole row, compressed lightly because a commit waits for that. `xvc gc` does better. */
export function encodeWholeForSpeed({ structure, source }: Page, hash: string): Buffer {
  return gzipRow(join(structure, source), hash);
}

/** The same, given the page as a payload. */
export function gzipRow(payload: Buffer, hash: string): Buffer {
  return Buffer.concat([gzipHeader(hash), ...gzipParts(payload, { level: 2, chunkSize: 32 * 1024 })]);
}

function gzipHeader(hash: string): Buffer {
  return withHeader(Compression.Gzip, Buffer.from(hash.slice(0, 2 * TAG_BYTES), "hex"));
}

/** A row that takes no more than `mayStayPlain` bytes as it is, is not compressed. */
export function encodeChange(previous: Page, page: Page, mayStayPlain = 0): Buffer {
  const source = makeDelta(previous.source, page.source);
  const payload = join(makeDelta(previous.structure, page.structure).bytes, source.bytes);
  const plain = plainRow(payload);
  if (payload.length < MIN_COMPRESSED_BYTES || plain.length <= mayStayPlain) return plain;
  const window =
    Math.max(0, Math.min(source.focus - DICTIONARY_BYTES / 2, previous.source.length - DICTIONARY_BYTES)) >> 10;
  const deflated = deflateRawSync(payload, {
    level: 6,
    chunkSize: roomFor(payload),
    dictionary: dictionary(previous.source, window),
  });
  return smallest([
    plain,
    new ByteWriter().unsigned(Compression.DeflateAgainstPage).unsigned(window).raw(deflated).finish(),
  ]);
}

/** `window` counts kilobytes into the page. */
function dictionary(source: Buffer, window: number): Buffer {
  return source.subarray(window << 10, (window << 10) + DICTIONARY_BYTES);
}

/** An output buffer of the right size spares zlib a copy. */
export function outputOptions(expectedBytes: number): { chunkSize: number; maxOutputLength: number } {
  return {
    chunkSize: Math.min(MAX_PAGE_BYTES, Math.max(0, expectedBytes | 0)) + 2048,
    maxOutputLength: MAX_PAGE_BYTES,
  };
}

export function unreadable(): Error {
  return damaged("a page cannot be decompressed");
}

export function payloadOf(data: Buffer, expectedBytes: number, previousSource?: Buffer): Buffer {
  try {
    const reader = new ByteReader(data);
    const compression = reader.unsigned();
    if (compression === Compression.None) return reader.rest();
    const options = outputOptions(expectedBytes);
    if (compression === Compression.Deflate) return inflateRawSync(reader.rest(), options);
    if (compression === Compression.Gzip) return gunzipSync(data.subarray(MEMBER_START), options);
    if (compression === Compression.DeflateAgainstPage && previousSource) {
      const window = reader.unsigned();
      return inflateRawSync(reader.rest(), { dictionary: dictionary(previousSource, window), ...options });
    }
  } catch {
    // zlib's reasons say no more than the error below.
  }
  throw unreadable();
}

export function decodeWhole(data: Buffer, size: number): Page {
  return split(payloadOf(data, size));
}

export function decodeChange(data: Buffer, previous: Page): Page {
  const deltas = split(payloadOf(data, 0, previous.source));
  return {
    structure: applyDelta(previous.structure, deltas.structure, MAX_PAGE_BYTES),
    source: applyDelta(previous.source, deltas.source, MAX_PAGE_BYTES),
  };
}

/** The states that a page only passes through take turns in these, which spares up to 62 allocations. */
const scratches = once(() => [0, 1].map(() => Buffer.allocUnsafe(2 * PAGE_BYTES)));

/** A page after a run of change rows. */
export function applyChanges(whole: Page, changes: readonly Buffer[]): Page {
  let { structure } = whole;
  const source = sourceAfter(whole.source, changes, (_source, structureDelta) => {
    structure = applyDelta(structure, structureDelta, MAX_PAGE_BYTES);
  });
  return { structure, source };
}

/** The same for the source alone. `onChange` sees each state, which is good only until it returns. */
export function sourceAfter(
  whole: Buffer,
  changes: readonly Buffer[],
  onChange?: (source: Buffer, structureDelta: Buffer) => void,
): Buffer {
  let source = whole;
  for (let at = 0; at < changes.length; at++) {
    const deltas = split(payloadOf(changes[at], 0, source));
    const scratch = at < changes.length - 1 ? scratches()[at % 2] : undefined;
    source = applyDelta(source, deltas.source, MAX_PAGE_BYTES, scratch);
    onChange?.(source, deltas.structure);
  }
  return source;
}

export function mismatch(): Error {
  return damaged("a page does not match its hash");
}
