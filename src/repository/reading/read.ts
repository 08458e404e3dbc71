import { XvcError } from "../../errors.js";
import { filesOf, Mode } from "../../store/graph/files.js";
import { contentPieces, readContent } from "../../store/read/content.js";
import { streamContent } from "../../store/read/stream-content.js";
import { decode } from "../../xml/encoding.js";
import { type SaxHandlers, XmlParser } from "../../xml/saxes.js";
import { resolveFile, resolveRevision } from "../names/revisions.js";
import type { Repository } from "../repository.js";

/** A file's bytes, exactly as they were committed. */
export function readFile(repository: Repository, path: string, revision = "HEAD"): Buffer {
  const { store } = repository;
  return store.read(() => readContent(store, resolveFile(store, path, revision).file));
}

/** The same in pieces, for a file of any size. Each piece is checked before it is handed out. */
export function streamFile(repository: Repository, path: string, revision = "HEAD"): AsyncIterable<Buffer> {
  const { store } = repository;
  const { file } = store.read(() => resolveFile(store, path, revision));
  return streamContent(store, file);
}

export function notXml(path: string): XvcError {
  return new XvcError("invalid-argument", `${path} is stored raw at this version, not as XML`, { data: { path } });
}

/** Calls the handlers as saxes would if it were parsing the file, reading a page at a time. */
export function parseFile(repository: Repository, path: string, revision: string, handlers: SaxHandlers): void {
  const { store } = repository;
  store.read(() => {
    const { file } = resolveFile(store, path, revision);
    if (file.encoding === null) throw notXml(path);
    const parser = new XmlParser(path, handlers);
    for (const piece of contentPieces(store, file)) parser.write(decode(piece, file.encoding));
    parser.close();
  });
}

export interface FileInfo {
  readonly path: string;
  readonly type: "xml" | "raw" | "link";
  readonly executable: boolean;
  readonly size: number;
  /** SHA-256 of the bytes. */
  readonly hash: string;
}

export function listFiles(repository: Repository, revision = "HEAD"): FileInfo[] {
  const { store } = repository;
  const files = store.read(() => filesOf(store, resolveRevision(store, revision)));
  return [...files.values()].map(({ key, mode, encoding, size, hash }) => ({
    path: key,
    type: mode === Mode.Link ? "link" : encoding === null ? "raw" : "xml",
    executable: mode === Mode.Executable,
    size,
    hash,
  }));
}
