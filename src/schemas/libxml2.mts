// The one module that touches libxml2. It runs in worker.mts.
import * as libxml2 from "libxml2-wasm";
import { type ErrorDetail, ParseOption, type XmlDocument } from "libxml2-wasm";
import type { Request, Violation } from "./channel.js";

/** Files get URLs below this one, so that libxml2 resolves includes, and one that leaves the repository shows. */
const ROOT_URL = "xvc:/repository/";
const DOCUMENT_OPTIONS =
  ParseOption.XML_PARSE_NOENT |
  ParseOption.XML_PARSE_DTDLOAD |
  ParseOption.XML_PARSE_BIG_LINES |
  ParseOption.XML_PARSE_NO_SYS_CATALOG;
const ERROR_LEVEL = 2;

function urlOf(path: string): string {
  return ROOT_URL + path.split("/").map(encodeURIComponent).join("/");
}

function shown(text: string): string {
  return text
    .replace(/xvc:\/repository\/([^\s'"]*)/g, (_url, path) => unescaped(path))
    .replaceAll("xvc:/", "../")
    .trim();
}

function unescaped(path: string): string {
  return path.replace(/(%[0-9a-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll("%", ""), "hex").toString());
}

type ReadText = (path: string) => string | undefined;

/** How the current request reads files, and what it has asked for in vain. */
let readText: ReadText = () => undefined;
const missing: string[] = [];

function readUrl(url: string): Buffer | undefined {
  const path = url.startsWith(ROOT_URL) ? unescaped(url.slice(ROOT_URL.length)) : undefined;
  const text = path === undefined ? undefined : readText(path);
  if (text === undefined) missing.push(shown(url));
  return text === undefined ? undefined : Buffer.from(text);
}

const openFiles = new Map<number, Buffer>();
let handles = 0;

libxml2.xmlRegisterInputProvider({
  match: () => true,
  open(url): number | undefined {
    const bytes = readUrl(url);
    if (!bytes) return undefined;
    openFiles.set(++handles, bytes);
    return handles;
  },
  read(handle, target): number {
    const rest = openFiles.get(handle) ?? Buffer.alloc(0);
    const count = rest.copy(target);
    openFiles.set(handle, rest.subarray(count));
    return count;
  },
  close: (handle) => openFiles.delete(handle),
});

class SchemaFault extends Error {}

function errorsOf(error: unknown): ErrorDetail[] {
  if (error instanceof libxml2.XmlLibError) return error.details.filter(({ level }) => level >= ERROR_LEVEL);
  throw error;
}

function schemaFault(error?: unknown): SchemaFault {
  if (missing.length > 0) return new SchemaFault(`${missing[0]} is not in the repository, and nothing is fetched`);
  const [{ file, line, message } = { line: 0, message: String(error) }] = errorsOf(error);
  return new SchemaFault(shown(`${file ? `${file}:${line}: ` : ""}${message}`));
}

interface Compiled {
  validate(document: XmlDocument): void;
  dispose(): void;
}

/** A schema is an XSD or RELAX NG by its root. Anything that is no document is a DTD, and gives null. */
function compile(path: string): Compiled | null {
  const bytes = readUrl(urlOf(path));
  if (!bytes) throw schemaFault();
  if (/\.rnc$/i.test(path)) throw new SchemaFault("RELAX NG must be in its XML syntax, not the compact one");
  try {
    const isDocument = /^<(?![!?])/.test(
      bytes.toString().replace(/<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(\[.*?\]\s*)?>|\s+/gs, ""),
    );
    if (!isDocument) {
      parse(`<!DOCTYPE a SYSTEM "${urlOf(path)}"><a/>`, "").dispose();
      if (missing.length > 0) throw schemaFault();
      return null;
    }
    const schema = libxml2.XmlDocument.fromBuffer(bytes, { url: urlOf(path), option: ParseOption.XML_PARSE_NOENT });
    const kind = schema.root.namespaceUri.includes("relaxng") ? libxml2.RelaxNGValidator : libxml2.XsdValidator;
    const validator = kind.fromDoc(schema);
    const dispose = (): void => {
      validator.dispose();
      schema.dispose();
    };
    return { validate: (document) => validator.validate(document), dispose };
  } catch (error) {
    throw error instanceof SchemaFault ? error : schemaFault(error);
  }
}

function parse(text: string, path: string, option = 0): XmlDocument {
  return libxml2.XmlDocument.fromString(text, { url: urlOf(path), option: DOCUMENT_OPTIONS | option });
}

const PROLOG =
  /^((?:<\?.*?\?>|<!--.*?-->|\s)*)(?:<!DOCTYPE\s+([^\s[>]+)((?:\s*(?:SYSTEM|PUBLIC|"[^"]*"|'[^']*'))*)|(?=<([^\s/>]+)))/s;

/** Makes a document name a DTD in place of its own. Its internal subset and its line numbers stay. */
function withDtd(text: string, url: string): string {
  return text.replace(PROLOG, (_all, before, declared, id: string | undefined, root) =>
    declared
      ? `${before}<!DOCTYPE ${declared} SYSTEM "${url}"${id?.replace(/[^\n]/g, "")}`
      : `${before}<!DOCTYPE ${root} SYSTEM "${url}">`,
  );
}

const compiled = new Map<string, Compiled | null>();
/** A merge uses the schemas of three versions, and a long-lived program must not keep them all. */
const MAX_COMPILED = 24;

/** Throws if the schema cannot be used. */
export function validate({ source, schema, path, text }: Request, read: ReadText): Violation[] {
  readText = read;
  missing.length = 0;
  const id = `${source} ${schema}`;
  if (!compiled.has(id)) compiled.set(id, compile(schema));
  const validator = compiled.get(id);
  let document: XmlDocument | undefined;
  try {
    document = validator
      ? parse(text, path)
      : parse(withDtd(text, urlOf(schema)), path, ParseOption.XML_PARSE_DTDVALID);
    validator?.validate(document);
    return [];
  } catch (error) {
    const violations = errorsOf(error).map(({ message, line, xpath }) => ({ message: shown(message), line, xpath }));
    return violations.length > 0 ? violations : [{ message: "it does not fit the schema", line: 0 }];
  } finally {
    document?.dispose();
    for (const [oldest, own] of [...compiled].slice(0, -MAX_COMPILED)) {
      own?.dispose();
      compiled.delete(oldest);
    }
  }
}
