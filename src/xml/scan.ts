// saxes judges well-formedness, but its events are lossy (line ends, references, spacing in tags). This finds where
// each event's bytes begin and end, and nothing else.
import { EventList, type Events, isSpace, Kind } from "./events.js";

const { Start, Attribute, End, Text } = Kind;
const LESS = 0x3c;
const GREATER = 0x3e;
const SLASH = 0x2f;
const DOUBLE_QUOTE = 0x22;
const SINGLE_QUOTE = 0x27;
const UNFINISHED = -1;

export function bomLength(bytes: Buffer): number {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
}

export interface ScanOptions {
  /** More bytes follow, so text at the end may be unfinished. */
  readonly more?: boolean;
  /** The bytes do not begin the file, so a leading U+FEFF is text and not a BOM. */
  readonly midFile?: boolean;
}

/** Cuts UTF-8 into events. It never fails: it stops before markup that does not end, so `offsets[count]` falls short. */
export function scanXml(bytes: Buffer, { more = false, midFile = false }: ScanOptions = {}): Events {
  const events = new EventList(bytes);
  for (let at = midFile ? 0 : bomLength(bytes); at !== UNFINISHED && at < bytes.length; )
    at = scanNext(events, at, more);
  return events;
}

/**
 * Adds one text, or the events of one piece of markup, and returns where that ends. It stands apart from the loop that calls
 * it, since V8 then spends half as long compiling the two.
 */
function scanNext(events: EventList, from: number, more: boolean): number {
  const { bytes, count } = events;
  const length = bytes.length;
  let at = from;
  while (at < length && isSpace(bytes[at])) at++;
  if (at < length && bytes[at] === LESS) {
    const end = scanMarkup(events, at);
    if (end === UNFINISHED) events.count = count;
    return end;
  }
  const kind = at < length ? Text : Kind.Space;
  while (at < length && bytes[at] !== LESS) at++;
  if (at < length || !more) events.push(kind, at);
  return at;
}

/** The events before the root's start tag. Undefined if anything but markup and whitespace stands there, or no tag follows. */
export function scanProlog(bytes: Buffer): Events | undefined {
  const events = new EventList(bytes, 0);
  for (let at = bomLength(bytes); at !== UNFINISHED; at = scanMarkup(events, at)) {
    while (at < bytes.length && isSpace(bytes[at])) at++;
    if (at + 1 >= bytes.length || bytes[at] !== LESS) break;
    if (bytes[at + 1] !== 0x21 && bytes[at + 1] !== 0x3f) return events;
  }
  return undefined;
}

function scanMarkup(events: EventList, start: number): number {
  const bytes = events.bytes;
  const second = bytes[start + 1];
  if (second !== SLASH && second !== 0x21 && second !== 0x3f) return scanStartTag(events, start);
  let kind: number;
  let end: number;
  if (second === SLASH) {
    kind = End;
    end = afterByte(bytes, GREATER, start + 2);
  } else if (second === 0x3f) {
    const isDeclaration = isSpace(bytes[start + 5]) && bytes.toString("latin1", start + 2, start + 5) === "xml";
    kind = isDeclaration ? Kind.Declaration : Kind.Instruction;
    end = afterText(bytes, "?>", start + 2);
  } else if (bytes[start + 2] === 0x2d) {
    kind = Kind.Comment;
    end = afterText(bytes, "-->", start + 4);
  } else if (bytes[start + 2] === 0x5b) {
    kind = Kind.CData;
    end = afterText(bytes, "]]>", start + 9);
  } else {
    kind = Kind.Doctype;
    end = afterDoctype(bytes, start + 2);
  }
  if (end !== UNFINISHED) events.push(kind, end);
  return end;
}

function scanStartTag(events: EventList, start: number): number {
  const bytes = events.bytes;
  const length = bytes.length;
  let kind: number = Start;
  let at = start + 1;
  while (at < length && bytes[at] > 0x20 && bytes[at] !== GREATER && bytes[at] !== SLASH) at++;
  for (;;) {
    const end = at;
    while (at < length && isSpace(bytes[at])) at++;
    if (at >= length) return UNFINISHED;
    if (bytes[at] === GREATER) {
      events.push(kind, at + 1);
      return at + 1;
    }
    events.push(kind, end);
    if (bytes[at] === SLASH && bytes[at + 1] === GREATER) {
      events.push(End, at + 2);
      return at + 2;
    }
    kind = Attribute;
    while (at < length && bytes[at] !== DOUBLE_QUOTE && bytes[at] !== SINGLE_QUOTE) at++;
    at = at < length ? afterByte(bytes, bytes[at], at + 1) : UNFINISHED;
    if (at === UNFINISHED) return UNFINISHED;
  }
}

function afterDoctype(bytes: Buffer, from: number): number {
  let inSubset = false;
  for (let at = from; at !== UNFINISHED && at < bytes.length; ) {
    const byte = bytes[at++];
    if (byte === GREATER && !inSubset) return at;
    if (byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE) at = afterByte(bytes, byte, at);
    else if (byte === 0x5b || byte === 0x5d) inSubset = byte === 0x5b;
    else if (byte === LESS && bytes[at] === 0x3f) at = afterText(bytes, "?>", at + 1);
    else if (byte === LESS && bytes.toString("latin1", at, at + 3) === "!--") at = afterText(bytes, "-->", at + 3);
  }
  return UNFINISHED;
}

/** A loop, because most stretches are a few bytes long and `indexOf` is a native call. */
function afterByte(bytes: Buffer, byte: number, from: number): number {
  for (let at = from; at < bytes.length; at++) if (bytes[at] === byte) return at + 1;
  return UNFINISHED;
}

function afterText(bytes: Buffer, text: string, from: number): number {
  const at = bytes.indexOf(text, from, "latin1");
  return at < 0 ? UNFINISHED : at + text.length;
}
