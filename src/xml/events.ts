import { newlineOffsets } from "../util/bytes.js";
import { keepSpecimen } from "../util/specimens.js";
import { zeroedUint8, zeroedUint32 } from "../util/zeroed.js";

export const Kind = {
  /** Always event 0, and empty: the parent of the top-level nodes. */
  Document: 0,
  Start: 1,
  Attribute: 2,
  End: 3,
  Text: 4,
  Comment: 5,
  CData: 6,
  Instruction: 7,
  Declaration: 8,
  Doctype: 9,
  /** The whitespace that ends the file. */
  Space: 10,
  /** A line or chunk of a file that is not XML. */
  Line: 11,
} as const;

/**
 * A file cut into events, losing nothing: event i is `bytes[offsets[i]..offsets[i + 1]]`.
 *
 * Whitespace that stands alone before markup is that event's *lead*, not an event, so re-indenting adds and removes
 * no events. A start tag is `<name` and one event for each attribute; the last of these holds the `>`. The `/>` of an
 * empty element is its end event.
 */
export interface Events {
  readonly bytes: Buffer;
  readonly count: number;
  readonly kinds: Uint8Array;
  readonly offsets: Uint32Array;
}

/** Collects events in typed arrays: an object for each would take ten times the file's size. */
export class EventList implements Events {
  count = 1;
  kinds: Uint8Array;
  offsets: Uint32Array;

  constructor(
    readonly bytes: Buffer,
    expected: number = bytes.length >> 3,
  ) {
    const capacity = expected + 15;
    this.kinds = zeroedUint8(capacity);
    this.offsets = zeroedUint32(capacity + 1);
  }

  /** Adds the event that runs from the end of the last one to `end`. */
  push(kind: number, end: number): void {
    if (this.count === this.kinds.length) this.grow();
    this.kinds[this.count++] = kind;
    this.offsets[this.count] = end;
  }

  private grow(): void {
    const { kinds, offsets } = this;
    this.kinds = zeroedUint8(Math.ceil(kinds.length * 1.6));
    this.offsets = zeroedUint32(this.kinds.length + 1);
    this.kinds.set(kinds);
    this.offsets.set(offsets);
  }
}

keepSpecimen(new EventList(Buffer.alloc(0)));

export function isSpace(byte: number): boolean {
  return byte <= 0x20 && (byte === 0x20 || byte === 0x0a || byte === 0x09 || byte === 0x0d);
}

/** True for an attribute and for the `/>` of an empty element. A file is never cut before these. */
export function isInsideTag({ bytes, kinds, offsets, count }: Events, event: number): boolean {
  if (event >= count) return false;
  return kinds[event] === Kind.Attribute || (kinds[event] === Kind.End && bytes[offsets[event + 1] - 2] === 0x2f);
}

const MAX_LINE_BYTES = 4096;
const LONG_LINE_BYTES = 256;

/**
 * Cuts any bytes into lines. A long line is also cut after `>`, so that the cuts follow the content and an edit to
 * malformed one-line XML stays small. Unless `final`, an unfinished last line is left out.
 */
export function scanLines(bytes: Buffer, final = true): Events {
  const events = new EventList(bytes, bytes.length >> 4);
  let start = 0;
  const cutLongLine = (end: number): void => {
    for (let at = start + LONG_LINE_BYTES; at <= end; at++) {
      if (bytes[at - 1] !== 0x3e && at - start < MAX_LINE_BYTES) continue;
      events.push(Kind.Line, at);
      start = at;
      at += LONG_LINE_BYTES - 1;
    }
  };
  for (const newline of newlineOffsets(bytes)) {
    if (newline - start >= LONG_LINE_BYTES) cutLongLine(newline);
    start = newline + 1;
    events.push(Kind.Line, start);
  }
  cutLongLine(bytes.length);
  if (final && start < bytes.length) events.push(Kind.Line, bytes.length);
  return events;
}
