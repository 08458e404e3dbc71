import { hasCode } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { decodeStrictly, detectEncoding, looksLikeUtf8, UTF8 } from "./encoding.js";
import { malformed, START_OF_FILE } from "./malformed.js";
import { XmlParser } from "./saxes.js";
import { scanXml } from "./scan.js";
import { Tree } from "./tree.js";
import { vouchedEvents } from "./vouch.js";

/** A well-formed file: its own bytes, and its tree, which is always UTF-8. */
export interface XmlDocument {
  readonly file: string;
  readonly original: Buffer;
  readonly encoding: string;
  readonly tree: Tree;
}

export type Warn = (message: string) => void;

/** Reads a file's bytes, or throws `malformed-xml` or `limit`. `file` names it in messages. */
export function parseDocument(original: Buffer, file: string, warn?: Warn): XmlDocument {
  if (original.length > LIMITS.inMemoryBytes) throw pastLimit("inMemoryBytes", file);
  const encoding = detectEncoding(original, file);
  const utf8 = encoding === UTF8 ? original : Buffer.from(decodeStrictly(original, encoding, file));
  const vouched = vouchedEvents(utf8);
  if (!vouched) {
    const parser = checkWellFormed(decodeStrictly(utf8, UTF8, file), file);
    if (warn) warnOfEntities(parser, file, warn);
  }
  if (warn && looksLikeUtf8(original, encoding)) {
    warn(`${file}: the declaration may name the wrong encoding: it says ${encoding}, but the file looks like UTF-8`);
  }
  return { file, original, encoding, tree: (vouched && Tree.from(vouched)) ?? treeOf(utf8, file) };
}

/** The document, or the reason why the bytes are not one. */
export function tryParseDocument(original: Buffer, file: string): XmlDocument | string {
  try {
    return parseDocument(original, file);
  } catch (error) {
    if (hasCode(error, "malformed-xml")) return error.message;
    throw error;
  }
}

export function checkWellFormed(text: string, file: string): XmlParser {
  const parser = new XmlParser(file);
  parser.write(text);
  parser.close();
  return parser;
}

/** The tree of UTF-8 that is known to be well-formed. */
export function treeOf(utf8: Buffer, file: string): Tree {
  const tree = Tree.from(scanXml(utf8));
  if (!tree) throw malformed(file, START_OF_FILE, "the markup does not balance; is the DOCTYPE complete?");
  return tree;
}

/** An external DTD may well declare them, so then there is nothing to warn of. */
export function warnOfEntities(parser: XmlParser, file: string, warn: Warn): void {
  const [first, ...others] = parser.undeclaredEntities;
  if (first === undefined || parser.hasExternalDtd) return;
  const more = others.length > 0 ? ` (and ${others.length} more)` : "";
  warn(`${file}:${first[1]}: the entity &${first[0]}; is not declared${more}; references are stored as written`);
}
