import { XvcError } from "../../errors.js";
import { Mode, type StoredFile } from "../../store/graph/files.js";
import { contentPieces } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { looksBinary } from "../../util/bytes.js";
import { decode } from "../../xml/encoding.js";
import { type SaxHandlers, XmlParser } from "../../xml/saxes.js";
import { fileIn } from "../names/revisions.js";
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

function withStoredFile<Result>(
  history: History,
  path: string,
  revision: string,
  use: (store: Store, file: StoredFile) => Result,
): Result {
  return history.withFiles([{ path, revision }], ({ store, resolve }) =>
    use(store, fileIn(store, resolve(revision), path, revision)),
  );
}

export function parseFile(history: History, path: string, revision: string, handlers: SaxHandlers): void {
  withStoredFile(history, path, revision, (store, file) => {
    if (file.encoding === null) throw notXml(path);
    const parser = new XmlParser(path, handlers);
    for (const piece of contentPieces(store, file)) parser.write(decode(piece, file.encoding));
    parser.close();
  });
}

export function isBinary(history: History, path: string, revision: string): boolean {
  return withStoredFile(
    history,
    path,
    revision,
    (store, file) => file.encoding === null && file.size > 0 && looksBinary(contentPieces(store, file).next().value),
  );
}
