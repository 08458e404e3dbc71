// Stores a file that has no earlier version to share with. UTF-8 and raw files stream, whatever their size.

import { createHash } from "node:crypto";
import { LIMITS, pastLimit } from "../../limits.js";
import { type ByteSource, CHUNK_BYTES } from "../../util/byte-source.js";
import { sha256 } from "../../util/hash.js";
import { parseDocument, type Warn, warnOfEntities } from "../../xml/document.js";
import { decodeStrictly, UTF8 } from "../../xml/encoding.js";
import { type Events, Kind, scanLines } from "../../xml/events.js";
import { malformed } from "../../xml/malformed.js";
import { originalOffsets } from "../../xml/original-offsets.js";
import { XmlParser } from "../../xml/saxes.js";
import { scanXml } from "../../xml/scan.js";
import { VouchingScanner } from "../../xml/vouch.js";
import { PAGE_BYTES } from "../pages/page-sizes.js";
import { type DocumentTarget, PageWriter } from "../pages/page-writer.js";
import { Paginator } from "./paginator.js";

export interface IncomingFile {
  readonly path: string;
  readonly source: ByteSource;
  /** Null to store it raw. */
  readonly encoding: string | null;
  readonly birth: number;
  readonly warn: Warn;
}

export interface NewDocument {
  /** The SHA-256 of what was stored. */
  readonly hash: string;
  readonly layout: number;
}

/** A little more than two pages, so that few bytes are scanned twice, and the second core gets its work early. */
const PLAIN_PIECE_BYTES = 2 * PAGE_BYTES + PAGE_BYTES / 16;

class NotPlain {}

/** With `bySaxes`, the scanner is not asked to vouch for the file. */
export function writeNewDocument(target: DocumentTarget, file: IncomingFile, bySaxes = false): NewDocument {
  const writeWith = (writePages: (writer: PageWriter, file: IncomingFile) => string): NewDocument => {
    const writer = new PageWriter(target);
    return { hash: writePages(writer, file), layout: writer.finish() };
  };
  if (!bySaxes && file.encoding === UTF8) {
    try {
      return target.store.write(() => writeWith(streamPlainPages));
    } catch (thrown) {
      if (!(thrown instanceof NotPlain)) throw thrown;
    }
  }
  return writeWith(writeAnyPages);
}

/** Later pieces are scanned as what follows the root's start tag, which must therefore be on a page of the first piece. */
function reachesPastRoot({ kinds, offsets, count }: Events): boolean {
  return offsets[count] - offsets[kinds.indexOf(Kind.Start)] >= PAGE_BYTES;
}

/** Throws NotPlain at the first piece that the scanner cannot vouch for. */
function streamPlainPages(writer: PageWriter, { source, birth }: IncomingFile): string {
  const hash = createHash("sha256");
  const paginator = new Paginator(writer, birth, (page) => hash.update(page));
  const scanner = new VouchingScanner();
  const scratch = Buffer.allocUnsafe(Math.min(source.size, PLAIN_PIECE_BYTES));
  let [position, length] = [0, PLAIN_PIECE_BYTES];
  do {
    const bytes = source.read(position, position + length, scratch);
    const more = position + length < source.size;
    const events = scanner.scan(bytes, more, position > 0 ? paginator.openNames : undefined);
    const isEnough = events && (position > 0 || !more || reachesPastRoot(events));
    const taken = isEnough ? paginator.add(events, events, !more) : 0;
    // A long text or comment may only need a longer piece.
    if (taken === 0 && (!more || length >= 4 * CHUNK_BYTES)) throw new NotPlain();
    length = taken === 0 ? 4 * length : PLAIN_PIECE_BYTES;
    position += taken;
  } while (position < source.size);
  return hash.digest("hex");
}

function writeAnyPages(writer: PageWriter, file: IncomingFile): string {
  if (file.encoding === null || file.encoding === UTF8) return streamPages(writer, file);
  const original = readWhole(file);
  const { tree } = parseDocument(original, file.path, file.warn);
  const offsets = originalOffsets(tree, original, file.encoding);
  new Paginator(writer, file.birth, () => undefined).add(tree, { bytes: original, offsets }, true);
  return sha256(original);
}

export function readWhole({ source, path }: IncomingFile): Buffer {
  if (source.size > LIMITS.inMemoryBytes) throw pastLimit("inMemoryBytes", path);
  return source.read(0, source.size);
}

function streamPages(writer: PageWriter, { path, source, encoding, birth, warn }: IncomingFile): string {
  const hash = createHash("sha256");
  const parser = encoding === null ? undefined : new XmlParser(path);
  const check = (bytes: Buffer): void => parser?.write(decodeStrictly(bytes, UTF8, path, parser.position()));
  const paginator = new Paginator(writer, birth, (page) => {
    check(page);
    hash.update(page);
  });
  for (let [position, length] = [0, CHUNK_BYTES]; position < source.size; ) {
    const bytes = source.read(position, position + length);
    const more = position + length < source.size;
    const events = parser ? scanXml(bytes, { more, midFile: position > 0 }) : scanLines(bytes, !more);
    const taken = paginator.add(events, events, !more);
    if (parser && !more && taken < bytes.length) {
      check(bytes.subarray(taken));
      const end = parser.position();
      parser.close();
      throw malformed(path, end, "the file ends inside markup");
    }
    if (taken === 0 && length > LIMITS.nodeBytes) {
      // An unclosed quote or comment looks like an endless node, and is the better explanation.
      check(bytes.subarray(0, Math.max(0, bytes.indexOf(0x3c, 4 * CHUNK_BYTES))));
      throw pastLimit("nodeBytes", path);
    }
    length = taken === 0 ? Math.min(4 * length, LIMITS.nodeBytes + CHUNK_BYTES) : CHUNK_BYTES;
    position += taken;
  }
  parser?.close();
  if (parser) warnOfEntities(parser, path, warn);
  return hash.digest("hex");
}
