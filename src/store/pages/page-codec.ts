// The `data` of a page row: a byte that names the compression, and then the page, or its changes since the last row.
import { promisify } from "node:util";
import { deflateRawSync, gunzip, gunzipSync, gzipSync, inflateRaw, inflateRawSync } from "node:zlib";
import { damaged } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { ByteReader, ByteWriter } from "../../util/bytes.js";
import { sha256 } from "../../util/hash.js";
import { applyDelta, makeDelta } from "./delta.js";

/** A run of a file's events. The source is kept apart so that checkout needs nothing else. */
export interface Page {
  readonly source: Buffer;
  /** Labels and births; see structure.ts. */
  readonly structure: Buffer;
}

/** A packed row only points into a pack; packs.ts turns it into a plain one. */
export const Compression = { None: 0, Deflate: 1, DeflateAgainstPage: 2, Packed: 3, Gzip: 4 } as const;

const DICTIONARY_BYTES = 32 * 1024 - 512;
/** Shorter rows gain a few bytes from compression, and each would cost checkout a call into zlib. */
const MIN_COMPRESSED_BYTES = 64;
export const MAX_PAGE_BYTES: number = 2 * LIMITS.nodeBytes;
const SOURCE_HASH_DIGITS = 24;
/** A gzip row names its page by this much of the hash. */
const TAG_BYTES = 4;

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

function smallest(rows: readonly Buffer[]): Buffer {
  return rows.reduce((best, row) => (row.length < best.length ? row : best));
}

function join(first: Buffer, second: Buffer): Buffer {
  return Buffer.concat([new ByteWriter().sized(first).finish(), second]);
}

function split(payload: Buffer): Page {
  const reader = new ByteReader(payload);
  return { structure: reader.sized(), source: reader.rest() };
}

export function encodeWhole({ structure, source }: Page): Buffer {
  const payload = join(structure, source);
  const deflated =
    payload.length < MIN_COMPRESSED_BYTES ? payload : deflateRawSync(payload, { level: 6, chunkSize: 32 * 1024 });
  return deflated.length < payload.length ? withHeader(Compression.Deflate, deflated) : plainRow(payload);
}

/** A whole row of a large file, compressed lightly because its first commit waits for that. `xvc gc` does better. */
export function encodeWholeForSpeed({ structure, source }: Page, hash: string): Buffer {
  const member = gzipSync(join(structure, source), { level: 3, chunkSize: 32 * 1024 });
  return Buffer.concat([gzipHeader(hash), member]);
}

function gzipHeader(hash: string): Buffer {
  return withHeader(Compression.Gzip, Buffer.from(hash.slice(0, 2 * TAG_BYTES), "hex"));
}

function gzipMember(data: Buffer): Buffer {
  return data.subarray(1 + TAG_BYTES);
}

export function encodeChange(previous: Page, page: Page): Buffer {
  const source = makeDelta(previous.source, page.source);
  const payload = join(makeDelta(previous.structure, page.structure).bytes, source.bytes);
  const plain = plainRow(payload);
  if (payload.length < MIN_COMPRESSED_BYTES) return plain;
  const window =
    Math.max(0, Math.min(source.focus - DICTIONARY_BYTES / 2, previous.source.length - DICTIONARY_BYTES)) >> 10;
  const deflated = deflateRawSync(payload, { level: 6, dictionary: dictionary(previous, window) });
  return smallest([
    plain,
    new ByteWriter().unsigned(Compression.DeflateAgainstPage).unsigned(window).raw(deflated).finish(),
  ]);
}

/** `window` counts kilobytes into the page. */
function dictionary({ source }: Page, window: number): Buffer {
  return source.subarray(window << 10, (window << 10) + DICTIONARY_BYTES);
}

/** An output buffer of the right size spares zlib a copy. */
function outputOptions(expectedBytes: number): { chunkSize: number; maxOutputLength: number } {
  return {
    chunkSize: Math.min(MAX_PAGE_BYTES, Math.max(0, expectedBytes | 0)) + 2048,
    maxOutputLength: MAX_PAGE_BYTES,
  };
}

function unreadable(): Error {
  return damaged("a page cannot be decompressed");
}

export function payloadOf(data: Buffer, expectedBytes: number, previous?: Page): Buffer {
  try {
    const reader = new ByteReader(data);
    const compression = reader.unsigned();
    if (compression === Compression.None) return reader.rest();
    const options = outputOptions(expectedBytes);
    if (compression === Compression.Deflate) return inflateRawSync(reader.rest(), options);
    if (compression === Compression.Gzip) return gunzipSync(gzipMember(data), options);
    if (compression === Compression.DeflateAgainstPage && previous) {
      const window = reader.unsigned();
      return inflateRawSync(reader.rest(), { ...options, dictionary: dictionary(previous, window) });
    }
  } catch {
    // zlib's reasons say no more than the error below.
  }
  throw unreadable();
}

export function decodeWhole(data: Buffer, size: number): Page {
  return split(payloadOf(data, size));
}

/** `decodeWhole` on another thread. */
export async function decodeWholeInBackground(data: Buffer, size: number): Promise<Page> {
  const isGzip = data?.[0] === Compression.Gzip;
  if (!isGzip && data?.[0] !== Compression.Deflate) return decodeWhole(data, size);
  const decompress = promisify<Buffer, object, Buffer>(isGzip ? gunzip : inflateRaw);
  const compressed = isGzip ? gzipMember(data) : data.subarray(1);
  return split(await decompress(compressed, outputOptions(size)).catch(() => Promise.reject(unreadable())));
}

export function decodeChange(data: Buffer, previous: Page): Page {
  const deltas = split(payloadOf(data, 0, previous));
  return {
    structure: applyDelta(previous.structure, deltas.structure, MAX_PAGE_BYTES),
    source: applyDelta(previous.source, deltas.source, MAX_PAGE_BYTES),
  };
}

/** A page after a run of change rows. Checkout has no use for the structure, and gets the first one back. */
export function applyChanges(whole: Page, changes: readonly Buffer[], withStructure: boolean): Page {
  let { structure, source } = whole;
  for (const data of changes) {
    const deltas = split(payloadOf(data, 0, { structure, source }));
    if (withStructure) structure = applyDelta(structure, deltas.structure, MAX_PAGE_BYTES);
    source = applyDelta(source, deltas.source, MAX_PAGE_BYTES);
  }
  return { structure, source };
}
