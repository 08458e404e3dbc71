// Stores a file that has no earlier version to share with. UTF-8 and raw files stream, whatever their size.

import { createHash } from "node:crypto";
import { XvcError } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";
import { type ByteSource, CHUNK_BYTES } from "../../util/byte-source.js";
import { sha256 } from "../../util/hash.js";
import { BackgroundCheck } from "../../xml/background-check.js";
import { parseDocument, type Warn, warnOfEntities } from "../../xml/document.js";
import { decodeStrictly, UTF8 } from "../../xml/encoding.js";
import { type Events, Kind, scanLines } from "../../xml/events.js";
import { malformed } from "../../xml/malformed.js";
import { originalOffsets } from "../../xml/original-offsets.js";
import { XmlParser } from "../../xml/saxes.js";
import { scanXml } from "../../xml/scan.js";
import { startTagName } from "../pages/page-events.js";
import { pageKey } from "../pages/page-key.js";
import { LARGE_FILE_BYTES, PAGE_BYTES } from "../pages/page-sizes.js";
import { type DocumentTarget, PageWriter } from "../pages/page-writer.js";
import { CodePredictor, emptyMarks, encodeStructure, type OpenElement } from "../pages/structure.js";
import { cutAt, type OriginalBytes } from "./paginate.js";

export interface IncomingFile {
  readonly path: string;
  readonly source: ByteSource;
  /** Null to store it raw. */
  readonly encoding: string | null;
  readonly birth: number;
  readonly warn: Warn;
}

/** Numbers events in document order, and cuts them into pages. */
class Paginator {
  private readonly predictor = new CodePredictor([]);
  private readonly open: OpenElement[] = [];
  private pageCount = 0;
  private marks = emptyMarks(0);

  constructor(
    private readonly writer: PageWriter,
    private readonly birth: number,
    private readonly onPage: (source: Buffer) => void,
  ) {}

  get depth(): number {
    return this.open.length;
  }

  /** Writes full pages, and the rest too if `isLast`. Returns how many of the original bytes it took. */
  add(events: Events, { bytes, offsets }: OriginalBytes, isLast: boolean): number {
    const { kinds, count } = events;
    if (this.marks.births.length < count) {
      this.marks = emptyMarks(count + (count >> 2));
      this.marks.births.fill(this.birth);
    }
    const { marks } = this;
    let from = 1;
    while (from < count && (isLast || offsets[count] - offsets[from] >= PAGE_BYTES)) {
      const to = cutAt(events, offsets, offsets[from] + PAGE_BYTES, count);
      const source = bytes.subarray(offsets[from], offsets[to]);
      this.onPage(source);
      const open = [...this.open];
      const started: number[] = [];
      for (let event = from; event < to; event++) {
        const kind = kinds[event];
        marks.codes[event] = this.predictor.predict(kind);
        this.predictor.advance(kind, marks.codes[event]);
        if (kind === Kind.Start) started.push(event);
        else if (kind === Kind.End && started.pop() === undefined) this.open.pop();
      }
      for (const event of started) {
        const tag = events.bytes.toString("utf8", events.offsets[event], events.offsets[event + 1]);
        this.open.push({ name: startTagName(tag), code: marks.codes[event] });
      }
      this.writer.put(pageKey(this.pageCount++), { source, ...encodeStructure(open, { kinds, from, to }, marks) });
      from = to;
    }
    return offsets[from];
  }
}

export interface NewDocument {
  /** The SHA-256 of what was stored. */
  readonly hash: string;
  readonly layout: number;
}

export function writeNewDocument(target: DocumentTarget, file: IncomingFile, onOneCore = false): NewDocument {
  const writeWith = (writePages: (writer: PageWriter, file: IncomingFile) => string): NewDocument => {
    const writer = new PageWriter(target);
    return { hash: writePages(writer, file), layout: writer.finish() };
  };
  if (!onOneCore && file.encoding === UTF8 && file.source.size >= LARGE_FILE_BYTES) {
    try {
      return target.store.write(() => writeWith(streamOnTwoCores));
    } catch (error) {
      // Reading it again on one core finds the same fault, and says where it is.
      if (error instanceof XvcError && error.code !== "limit") throw error;
    }
  }
  return writeWith(writeOnOneCore);
}

/** saxes checks the file on another thread while this one writes the pages. Each is about half of the work. */
function streamOnTwoCores(writer: PageWriter, { path, source, birth, warn }: IncomingFile): string {
  const paginator = new Paginator(writer, birth, () => undefined);
  const [check, scratch] = [new BackgroundCheck(), Buffer.allocUnsafe(CHUNK_BYTES)];
  try {
    for (let position = 0; position < source.size; ) {
      const bytes = source.read(position, position + CHUNK_BYTES, scratch);
      const more = position + CHUNK_BYTES < source.size;
      const events = scanXml(bytes, { more, midFile: position > 0 });
      const taken = paginator.add(events, events, !more);
      if (taken === 0 || paginator.depth > LIMITS.nesting) throw new Error("the file needs the plain way");
      check.write(bytes.subarray(0, taken));
      position += taken;
    }
    const findings = check.finish();
    warnOfEntities(findings, path, warn);
    return findings.hash;
  } finally {
    check.stop();
  }
}

function writeOnOneCore(writer: PageWriter, file: IncomingFile): string {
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
