// From rows to the bytes of a file. Checkout has no use for the pages' structures, and reads many pages at a time.
import { ByteReader } from "../../util/bytes.js";
import { JoinedRows, MIN_ROW_BYTES, payloadLength } from "./gzip-rows.js";
import {
  Compression,
  decodeWhole,
  mismatch,
  outputOptions,
  type PageSummary,
  sourceAfter,
  sourceHash,
  sourcePart,
  unreadable,
} from "./page-codec.js";

/** A page's last whole row and the change rows after it. */
export type Chain = readonly Buffer[];

/** Whether a row, or the one between two offsets, is in gzip. */
export function isGzip(data: Buffer, from = 0, to: number = data?.length): boolean {
  return data?.[from] === Compression.Gzip && to - from > MIN_ROW_BYTES;
}

function checked(page: PageSummary, source: Buffer): Buffer {
  if (sourceHash(source) !== sourcePart(page.hash)) throw mismatch();
  return source;
}

/** Those of the chains' whole rows that can be decompressed in one call, if there are any. */
export function joinWholes(chains: readonly Chain[]): JoinedRows | undefined {
  const rows = chains.map((chain) => chain[0]).filter((row) => isGzip(row));
  return rows.length > 0 ? JoinedRows.copyOf(rows, outputOptions) : undefined;
}

/**
 * The sources of pages, each checked against its hash. `payloads` is what the rows of `joinWholes` hold. Without it each row
 * is decoded by itself, which shows the damaged one.
 */
export function sourcesOf(pages: readonly PageSummary[], chains: readonly Chain[], payloads?: Buffer): Buffer[] {
  const reader = payloads && new ByteReader(payloads);
  return pages.map((page, at) => {
    const chain = chains[at];
    let source: Buffer;
    if (reader && isGzip(chain[0])) {
      const end = reader.position + payloadLength(chain[0]);
      const structureBytes = reader.unsigned();
      source = reader.bytes.subarray(reader.position + structureBytes, end);
      reader.position = end;
    } else source = decodeWhole(chain[0], page.size).source;
    if (chain.length > 1) source = sourceAfter(source, chain.slice(1));
    return checked(page, source);
  });
}

/** The same for pages that are one row each. A page's source ends its payload. */
export function sourcesOfWholes(
  pages: readonly PageSummary[],
  rows: JoinedRows,
  payloads: Buffer | undefined,
): Buffer[] {
  if (!payloads) throw unreadable();
  let end = 0;
  return pages.map((page, at) => {
    end += rows.payloadLengths[at];
    return checked(page, payloads.subarray(end - page.size, end));
  });
}

export function sourceOfChain(page: PageSummary, chain: Chain): Buffer {
  return sourcesOf([page], [chain])[0];
}

/**
 * Asks a question of each state that a page went through since its last whole row, oldest first, and keeps none of them. As
 * in any reading, the hash of the last state vouches for the rows.
 */
export function testStates(
  page: PageSummary,
  [whole, ...changes]: Chain,
  test: (source: Buffer) => boolean,
): boolean[] {
  const first = decodeWhole(whole, page.size).source;
  const answers = [test(first)];
  const last = sourceAfter(first, changes, (source) => answers.push(test(source)));
  checked(page, last);
  if (changes.length !== page.chain) throw mismatch();
  return answers;
}
