import { isAscii, isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { malformed, type Position, positionAfter, START_OF_FILE } from "./malformed.js";
import { bomLength } from "./scan.js";

export const UTF8 = "utf-8";
export const LATIN1 = "iso-8859-1";
export const ASCII = "us-ascii";

/** How much of a file `detectEncoding` needs. */
export const OPENING_BYTES = 1024;

/** Names that TextDecoder does not know, or takes for windows-1252 as browsers do. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(iso[-_]?8859[-_]?1|latin-?1|l1|cp819)$/, LATIN1],
  [/^((us-)?ascii|ansi_x3\.4-1968)$/, ASCII],
  [/^utf-?16$/, "utf-16le"],
  [/^(cp932|shift-?jis)$/, "shift_jis"],
  [/^cp936$/, "gbk"],
  [/^cp949$/, "euc-kr"],
  [/^cp950$/, "big5"],
  [/^cp874$/, "windows-874"],
];

export function isUtf16(encoding: string): boolean {
  return encoding.startsWith("utf-16");
}

/** The encoding that the first bytes give away, by a BOM or by the zeros around `<`. */
export function evidentEncoding(opening: Buffer): string | undefined {
  const first = opening.toString("hex", 0, 4);
  if (/^(0000feff|fffe0000|0000003c|3c000000)/.test(first)) return "utf-32";
  if (/^(fffe|3c00)/.test(first)) return "utf-16le";
  if (/^(feff|003c)/.test(first)) return "utf-16be";
  return bomLength(opening) > 0 ? UTF8 : undefined;
}

/** The start of a file as text, well enough to read its declaration. */
export function openingText(opening: Buffer): string {
  const evident = evidentEncoding(opening);
  const bytes = opening.subarray(0, OPENING_BYTES);
  if (evident === "utf-32") return bytes.toString("latin1").replace(/[^\t-~]/g, "");
  return evident === undefined ? bytes.toString("latin1") : new TextDecoder(evident).decode(bytes);
}

function canonicalName(label: string): string | undefined {
  const alias = ALIASES.find(([pattern]) => pattern.test(label.toLowerCase()));
  try {
    return alias?.[1] ?? new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

/** The encoding as the XML declaration at the start of a text names it. */
export function declaredEncoding(text: string): string | undefined {
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/.exec(text)?.[1];
}

/** The encoding of an XML file. Refuses one whose declaration contradicts its first bytes. */
export function detectEncoding(opening: Buffer, file: string): string {
  const refuse = (cause: string): Error => malformed(file, START_OF_FILE, cause);
  const evident = evidentEncoding(opening);
  if (evident === "utf-32") throw refuse("the encoding UTF-32 is not supported");
  const label = declaredEncoding(openingText(opening));
  if (label === undefined) return evident ?? UTF8;
  const declared = canonicalName(label);
  if (declared === undefined) throw refuse(`the declaration names the encoding "${label}", which is not supported`);
  if (isUtf16(declared) ? isUtf16(evident ?? "") : evident === undefined || evident === declared) {
    return evident ?? declared;
  }
  const actual = evident === UTF8 ? "UTF-8 with a BOM" : (evident?.toUpperCase() ?? "an 8-bit encoding");
  throw refuse(`the declaration names the wrong encoding: it says ${label}, but the file is saved as ${actual}`);
}

/** Decodes leniently, with U+FFFD for what is invalid, and keeps a BOM. */
export function decode(bytes: Buffer, encoding: string): string {
  if (encoding === UTF8) return bytes.toString("utf8");
  if (encoding === LATIN1 || encoding === ASCII) return bytes.toString("latin1");
  return decodeWith(new TextDecoder(encoding, { ignoreBOM: true }), bytes);
}

/** Streaming avoids Node 20's shortcut that decodes windows-1252 as Latin-1. */
function decodeWith(decoder: TextDecoder, bytes: Buffer): string {
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Decodes, or says where the bytes stop being valid. `origin` is the position of their first character. */
export function decodeStrictly(bytes: Buffer, encoding: string, file: string, origin?: Position): string {
  const text = decode(bytes, encoding);
  if (isValid(bytes, encoding, text)) return text;
  const before = text.slice(0, Math.max(0, text.search(encoding === ASCII ? /[^\0-\x7f]/ : /\ufffd/)));
  const advice =
    encoding !== UTF8 && isUtf8(bytes)
      ? "the declaration names the wrong encoding: the file looks like UTF-8"
      : "the declaration names the wrong encoding, or lacks the one that the file is saved in";
  throw malformed(file, positionAfter(before, origin), `this is not valid ${encoding.toUpperCase()}; ${advice}`);
}

function isValid(bytes: Buffer, encoding: string, text: string): boolean {
  if (encoding === UTF8) return isUtf8(bytes);
  if (encoding === ASCII) return isAscii(bytes);
  if (!text.includes("\ufffd")) return true;
  try {
    decodeWith(new TextDecoder(encoding, { fatal: true }), bytes);
    return true;
  } catch {
    return false;
  }
}

/** A code page accepts any bytes, so UTF-8 under such a declaration can only be suspected. */
export function looksLikeUtf8(bytes: Buffer, encoding: string): boolean {
  return encoding !== UTF8 && !isUtf16(encoding) && !isAscii(bytes) && isUtf8(bytes);
}

export function toUtf8(bytes: Buffer, encoding: string): Buffer {
  return encoding === UTF8 ? bytes : Buffer.from(decode(bytes, encoding));
}
