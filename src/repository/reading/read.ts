import { XvcError } from "../../errors.js";
import { hasExtension, OFFICE_EXTENSIONS } from "../../packages/package.js";
import { Mode, type StoredFile } from "../../store/graph/files.js";
import { contentPieces } from "../../store/read/content.js";
import { looksBinary } from "../../util/bytes.js";
import { decode } from "../../xml/encoding.js";
import { type SaxHandlers, XmlParser } from "../../xml/saxes.js";
import type { History } from "./history.js";

export interface FileInfo {
  readonly path: string;
  readonly type: "xml" | "raw" | "link";
  readonly executable: boolean;
  readonly size: number;
  /** SHA-256 of the bytes. */
  readonly hash: string;
}

export function fileInfo({ key, mode, encoding, size, hash }: StoredFile): FileInfo {
  return {
    path: key,
    type: mode === Mode.Link ? "link" : encoding === null ? "raw" : "xml",
    executable: mode === Mode.Executable,
    size,
    hash,
  };
}

export function notXml(path: string): XvcError {
  return new XvcError("invalid-argument", `${path} is stored raw at this version, not as XML`, { data: { path } });
}

export function readFile(history: History, path: string, revision: string): Buffer {
  return history.read(path, revision);
}

export function parseFile(history: History, path: string, revision: string, handlers: SaxHandlers): void {
  history.withPast(path, revision, ({ store, file }) => {
    if (file.encoding === null) throw notXml(path);
    const parser = new XmlParser(path, handlers);
    for (const piece of contentPieces(store, file)) parser.write(decode(piece, file.encoding));
    parser.close();
  });
}

/** A larger file that is not XML is not worth reading to find out. */
const MAX_SHOWN_TEXT_BYTES = 16 << 20;

/** Whether a file has nothing that a page could show. An office document has its view. */
export function isBinary(history: History, path: string, revision: string): boolean {
  const { type, size } = history.file(path, revision);
  if (type === "xml" || hasExtension(path, OFFICE_EXTENSIONS)) return false;
  return size > MAX_SHOWN_TEXT_BYTES || looksBinary(history.read(path, revision));
}
