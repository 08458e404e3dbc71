// Turns edited text back into a file's own encoding, leaving the bytes of whatever was not edited as they were.
import { XvcError } from "../errors.js";
import { align } from "../util/align.js";
import { cached } from "../util/collections.js";
import { ASCII, decode, isUtf16, LATIN1, UTF8 } from "./encoding.js";
import { delimiterOffsets } from "./original-offsets.js";

const JIS = "iso-2022-jp";
const [ENTER_JIS, LEAVE_JIS] = ["\x1b$B", "\x1b(B"];
const TWO_BYTE = /^(shift_jis|euc-jp|euc-kr|gbk|gb18030|big5)$/;

const tables = new Map<string, Map<string, string>>();

/** Each character's bytes, as a Latin-1 string. TextDecoder only decodes, so this tries every sequence on it. */
function encodingTable(encoding: string): Map<string, string> {
  return cached(tables, encoding, () => {
    const table = new Map<string, string>();
    const decoder = encoding === LATIN1 || encoding === ASCII ? undefined : new TextDecoder(encoding);
    const learn = (bytes: string): void => {
      const buffer = Buffer.from(bytes, "latin1");
      const character = decoder ? decoder.decode(buffer, { stream: true }) + decoder.decode() : bytes;
      if ([...character].length === 1 && character !== "\ufffd" && !table.has(character)) table.set(character, bytes);
    };
    for (let byte = 0; byte < (encoding === ASCII ? 0x80 : 0x100); byte++) learn(String.fromCharCode(byte));
    if (encoding !== JIS && !TWO_BYTE.test(encoding)) return table;
    const [first, last] = encoding === JIS ? [0x21, 0x7e] : [0x81, 0xfe];
    for (let lead = first; lead <= last; lead++) {
      for (let trail = 0x21; trail <= last; trail++) {
        const pair = String.fromCharCode(lead, trail);
        learn(encoding === JIS ? ENTER_JIS + pair + LEAVE_JIS : pair);
      }
    }
    return table;
  });
}

const VERBATIM_MARKUP = /(<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>)/s;

/** Writes what the encoding lacks as character references, which comments and the like cannot hold. */
function withReferences(text: string, isKnown: (character: string) => boolean, file: string, encoding: string): string {
  const replace = (part: string, index: number): string =>
    part.replace(/[^\0-\x7f]/gu, (character) => {
      if (isKnown(character)) return character;
      if (index % 2 === 0) return `&#${character.codePointAt(0)};`;
      throw new XvcError("invalid-argument", `${file}: "${character}" cannot be written in ${encoding.toUpperCase()}`);
    });
  return text.split(VERBATIM_MARKUP).map(replace).join("");
}

/** The runs between delimiters, and the delimiters. Each decodes on its own. */
function byteWords(bytes: Buffer, encoding: string): string[] {
  const words: string[] = [];
  let from = 0;
  for (const at of delimiterOffsets(bytes, encoding)) {
    words.push(bytes.toString("latin1", from, at), bytes.toString("latin1", at, at + 1));
    from = at + 1;
  }
  return [...words, bytes.toString("latin1", from)];
}

function textWords(text: string): string[] {
  return text.split(/([<>/"' \t\r\n])/);
}

/** `originals` are the files in this encoding that the text was made from, the chief one first. */
export function encodeLike(text: string, encoding: string, originals: readonly Buffer[], file: string): Buffer {
  if (encoding === UTF8) return Buffer.from(text);
  if (isUtf16(encoding))
    return encoding === "utf-16le" ? Buffer.from(text, "utf16le") : Buffer.from(text, "utf16le").swap16();
  const table = encodingTable(encoding);
  const sources = originals.map((bytes) => ({
    words: textWords(decode(bytes, encoding)),
    bytes: byteWords(bytes, encoding),
  }));
  const seen = new Set(sources.flatMap(({ words }) => [...new Set(words.join(""))]));
  const wanted = withReferences(text, (character) => table.has(character) || seen.has(character), file, encoding);
  const encode = (word: string): string =>
    [...word]
      .map((character) => table.get(character) ?? "")
      .join("")
      .replaceAll(LEAVE_JIS + ENTER_JIS, "");
  const words = textWords(wanted);
  const partners = sources.map((source) => align(words, source.words));
  const kept = words.map((word, at) => {
    const from = partners.findIndex((found) => found[at] >= 0);
    return from < 0 ? encode(word) : sources[from].bytes[partners[from][at]];
  });
  for (const attempt of [kept, words.map(encode)]) {
    const bytes = Buffer.from(attempt.join(""), "latin1");
    if (decode(bytes, encoding) === wanted) return bytes;
  }
  throw new XvcError("invalid-argument", `${file}: the result cannot be written in ${encoding.toUpperCase()}`);
}

/** The line end that a text mostly uses; undefined if it has one line. */
export function lineEndOf(text: string | Buffer): string | undefined {
  const sample = (typeof text === "string" ? text.slice(0, 1 << 16) : text.toString("latin1", 0, 1 << 16)).split("\n");
  if (sample.length === 1) return undefined;
  return sample.filter((line) => line.endsWith("\r")).length * 2 >= sample.length ? "\r\n" : "\n";
}

export function withLineEnds(text: string, lineEnd: string | undefined): string {
  return lineEnd === undefined ? text : text.replace(/\r?\n/g, lineEnd);
}
