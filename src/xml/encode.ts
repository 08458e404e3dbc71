// Turns edited text back into a file's own encoding, leaving the bytes of whatever was not edited as they were.
import { XvcError } from "../errors.js";
import { align } from "../util/align.js";
import { type CodePage, codePageIn, codePageOf, ENTER_JIS, LEAVE_JIS, safeCharacters } from "./code-pages.js";
import { declaredEncoding, decode, isUtf16, OPENING_BYTES, UTF8 } from "./encoding.js";
import { delimiterOffsets } from "./original-offsets.js";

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
  const sources = originals.map((bytes) => ({
    words: textWords(decode(bytes, encoding)),
    bytes: byteWords(bytes, encoding),
  }));
  const seen = new Set(sources.flatMap(({ words }) => [...new Set(words.join(""))]));
  const name =
    declaredEncoding(text) ?? declaredEncoding(originals[0]?.toString("latin1", 0, OPENING_BYTES) ?? "") ?? encoding;
  const isSafe = safeCharacters(encoding, name);
  // A character that the file has already is written as the file has it, even if its encoding strictly lacks it.
  const wanted = withReferences(text, (character) => seen.has(character) || isSafe(character), file, name);
  let longCodes: CodePage | undefined;
  const bytesOf = (character: string): string => {
    const known = codePageOf(encoding).get(character);
    if (known !== undefined) return known;
    longCodes ??= codePageIn(originals, encoding);
    return longCodes.get(character) ?? "";
  };
  const encode = (word: string): string =>
    [...word]
      .map(bytesOf)
      .join("")
      .replaceAll(LEAVE_JIS + ENTER_JIS, "");
  const words = textWords(wanted);
  const partners = sources.map((source) => align(words, source.words));
  const kept = words.map((word, at) => {
    const from = partners.findIndex((found) => found[at] >= 0);
    return from < 0 ? encode(word) : sources[from].bytes[partners[from][at]];
  });
  for (const attempt of [(): string[] => kept, (): string[] => words.map(encode)]) {
    const bytes = Buffer.from(attempt().join(""), "latin1");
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
