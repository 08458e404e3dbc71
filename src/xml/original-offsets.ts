// Events are scanned in UTF-8 but stored in the file's own bytes, since re-encoding does not always give those back.
// Every event begins or ends at an ASCII delimiter, and the n-th delimiter is the same one in either encoding.
import { isUtf16, UTF8 } from "./encoding.js";
import type { Events } from "./events.js";

/** No supported encoding uses these as the second byte of a character, but for ISO-2022-JP. */
const IS_DELIMITER = new Uint8Array(256);
for (const byte of Buffer.from("<>/\"' \t\r\n")) IS_DELIMITER[byte] = 1;

const ESCAPE = 0x1b;

export function* delimiterOffsets(bytes: Buffer, encoding: string): Generator<number> {
  if (isUtf16(encoding)) {
    const low = encoding === "utf-16le" ? 0 : 1;
    for (let at = 0; at + 1 < bytes.length; at += 2) {
      if (IS_DELIMITER[bytes[at + low]] && bytes[at + 1 - low] === 0) yield at;
    }
    return;
  }
  const shifts = encoding === "iso-2022-jp";
  let inAscii = true;
  for (let at = 0; at < bytes.length; at++) {
    if (shifts && bytes[at] === ESCAPE) {
      inAscii = bytes[at + 1] === 0x28 && bytes[at + 2] !== 0x49;
      at += 2;
    } else if (IS_DELIMITER[bytes[at]] && (inAscii || bytes[at] <= 0x20)) {
      inAscii ||= bytes[at] === 0x0a || bytes[at] === 0x0d;
      yield at;
    }
  }
}

/** `events.offsets`, counted in the bytes that the events were decoded from. */
export function originalOffsets(events: Events, original: Buffer, encoding: string): Uint32Array {
  if (encoding === UTF8) return events.offsets;
  const { bytes, count } = events;
  const width = isUtf16(encoding) ? 2 : 1;
  const delimiters = delimiterOffsets(original, encoding);
  const offsets = new Uint32Array(count + 1).fill(original.length, 2);
  for (let at = 0, event = 2; at < bytes.length && event < count; at++) {
    if (!IS_DELIMITER[bytes[at]]) continue;
    const found: number = delimiters.next().value ?? original.length;
    if (events.offsets[event] === at) offsets[event++] = found;
    if (event < count && events.offsets[event] === at + 1) offsets[event++] = Math.min(found + width, original.length);
  }
  return offsets;
}
