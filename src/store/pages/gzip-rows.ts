// Whole rows as gzip, in a way that lets many be decompressed in one call. Setting zlib up for each page would cost more
// than running it.
import {
  constants,
  crc32,
  createGunzip,
  createInflateRaw,
  deflateRawSync,
  gunzipSync,
  gzipSync,
  inflateRawSync,
  type ZlibOptions,
} from "node:zlib";

import { wordsOf } from "../../util/bytes.js";

type OptionsFor = (payloadBytes: number) => ZlibOptions;

/** The gzip member follows the byte that names the compression, and four bytes of the page's hash. */
export const MEMBER_START = 5;
/** No name, no time and no system. */
const HEADER = Buffer.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const BLOCKS_START = MEMBER_START + HEADER.length;
/** The CRC-32 and the length of the payload. */
const TRAILER_BYTES = 8;
export const MIN_ROW_BYTES: number = BLOCKS_START + TRAILER_BYTES;
/** An empty deflate block that is marked as the last. */
const LAST_BLOCK = Buffer.of(3, 0);
/** A flush ends with these four bytes, and leaves the next block to begin on a byte of its own. */
const FLUSH_MARK = 0x0000ffff;

/** The parts of an ordinary gzip member, whose last block is empty so that it can be taken off. */
export function gzipParts(payload: Buffer, options: ZlibOptions): Buffer[] {
  // This function came with Node 20.15.
  if (!crc32) return [gzipSync(payload, options)];
  const trailer = Buffer.allocUnsafe(TRAILER_BYTES);
  trailer.writeUInt32LE(crc32(payload), 0);
  trailer.writeUInt32LE(payload.length, 4);
  return [HEADER, deflateRawSync(payload, { finishFlush: constants.Z_SYNC_FLUSH, ...options }), LAST_BLOCK, trailer];
}

/** Five empty deflate blocks. They are as long as what stands between the blocks of two rows. */
const FILLER = Buffer.from("000000ffff".repeat(5), "hex");

export function payloadLength(row: Buffer): number {
  return row.readUInt32LE(row.length - 4);
}

/** Whether the row that ends at this offset has an empty last block. */
function hasEmptyLastBlock(rows: DataView, end: number): boolean {
  const at = end - TRAILER_BYTES - LAST_BLOCK.length;
  return (
    rows.getUint8(at) === LAST_BLOCK[0] &&
    rows.getUint8(at + 1) === LAST_BLOCK[1] &&
    rows.getUint32(at - 4) === FLUSH_MARK
  );
}

/**
 * Members in a row are one gzip stream. Their bare blocks in a row are one deflate stream, which is a quarter quicker to read
 * since it has no CRC. Each page is checked against its SHA-256 either way.
 */
export class JoinedRows {
  private readonly payloadBytes: number;

  private constructor(
    readonly input: Buffer,
    private readonly isBare: boolean,
    readonly payloadLengths: readonly number[],
    private readonly optionsFor: OptionsFor,
  ) {
    this.payloadBytes = payloadLengths.reduce((sum, length) => sum + length, 0);
  }

  static copyOf(rows: readonly Buffer[], optionsFor: OptionsFor): JoinedRows {
    const isBare = rows.every((row) => hasEmptyLastBlock(wordsOf(row), row.length));
    const [start, endBytes] = isBare ? [BLOCKS_START, LAST_BLOCK.length + TRAILER_BYTES] : [MEMBER_START, 0];
    const input = Buffer.allocUnsafe(rows.reduce((sum, row) => sum + row.length, 0));
    let length = 0;
    for (const row of rows) length += row.copy(input, length, start, row.length - endBytes);
    if (isBare) length += LAST_BLOCK.copy(input, length);
    return new JoinedRows(input.subarray(0, length), isBare, rows.map(payloadLength), optionsFor);
  }

  /**
   * For gzip rows that follow each other in one buffer, and end at these offsets. It writes over all but their blocks.
   * Undefined, with nothing written, unless each has an empty last block.
   */
  static inPlace(rows: Buffer, ends: readonly number[], optionsFor: OptionsFor): JoinedRows | undefined {
    const words = wordsOf(rows);
    if (!ends.every((end) => hasEmptyLastBlock(words, end))) return undefined;
    const payloadLengths = ends.map((end) => words.getUint32(end - 4, true));
    for (const end of ends.slice(0, -1)) rows.set(FILLER, end - TRAILER_BYTES - LAST_BLOCK.length);
    return new JoinedRows(rows.subarray(BLOCKS_START, -TRAILER_BYTES), true, payloadLengths, optionsFor);
  }

  /** The rows' payloads, one after the other. Undefined if a row is seen to be damaged. */
  payloads(): Buffer | undefined {
    try {
      return this.ifWhole((this.isBare ? inflateRawSync : gunzipSync)(this.input, this.optionsFor(this.payloadBytes)));
    } catch {
      return undefined;
    }
  }

  /** `payloads` on one of Node's own threads. */
  payloadsInBackground(): Promise<Buffer | undefined> {
    const engine = (this.isBare ? createInflateRaw : createGunzip)(this.optionsFor(this.payloadBytes));
    // The output fits one chunk. To wait for the end of the stream would take a second turn on the other thread.
    return new Promise<Buffer | undefined>((resolve) => {
      engine.on("data", resolve).on("error", () => resolve(undefined));
      engine.write(this.input, () => resolve(engine.read() ?? undefined));
    }).then((payloads) => {
      engine.close();
      return this.ifWhole(payloads);
    });
  }

  private ifWhole(payloads: Buffer | undefined): Buffer | undefined {
    return payloads?.length === this.payloadBytes ? payloads : undefined;
  }
}
