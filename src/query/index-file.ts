// The SQLite file of the query and search index. All in it is derived, so any doubt about it is settled by starting anew.

import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { explain, systemCode, XvcError } from "../errors.js";
import { Connection } from "../store/connection.js";
import { openDatabase } from "../store/sqlite.js";

export const INDEX_FILE = "index.db";
/** Part of the stamp, so a new number drops every older index. */
const INDEX_FORMAT = 2;

const SCHEMA = `
CREATE TABLE documents (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, hash TEXT, encoding TEXT, doctype TEXT,
  size INTEGER NOT NULL DEFAULT 0, has_words INTEGER NOT NULL DEFAULT 0);
CREATE TABLE pages (document INTEGER, first INTEGER, hash TEXT NOT NULL, open_path INTEGER NOT NULL);
CREATE INDEX pages_in_order ON pages (document, first);
CREATE TABLE paths (id INTEGER PRIMARY KEY, document INTEGER NOT NULL, parent INTEGER NOT NULL, kind INTEGER NOT NULL,
  name TEXT NOT NULL, declarations TEXT NOT NULL, irregular INTEGER NOT NULL DEFAULT 0);
CREATE INDEX paths_by_document ON paths (document);
CREATE TABLE nodes (pre INTEGER PRIMARY KEY, post INTEGER, path INTEGER, closes INTEGER, digest INTEGER, opaque TEXT,
  source TEXT NOT NULL);
CREATE INDEX opaque_nodes ON nodes (pre) WHERE opaque IS NOT NULL;
CREATE INDEX nodes_by_path ON nodes (path) WHERE path IS NOT NULL;
CREATE INDEX nodes_by_value ON nodes (path, digest) WHERE digest IS NOT NULL;
CREATE VIRTUAL TABLE words USING fts5 (text, content = '', contentless_delete = 1, detail = none, tokenize = 'ascii');
`;

/** The file as xvc last left it. A crash or anything else that wrote to it shows as another stamp. */
function stampOf(file: string): string {
  const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
  return stats ? `${INDEX_FORMAT} ${stats.size} ${stats.mtimeNs}` : "";
}

function recordedStamp(file: string): string {
  try {
    return readFileSync(`${file}.stamp`, "utf8");
  } catch {
    return "";
  }
}

function removeIndex(file: string): void {
  for (const suffix of ["", ".stamp", "-journal"]) rmSync(file + suffix, { force: true });
}

/** "" is a private file that SQLite deletes. */
function useFile<Result>(file: string, work: (index: Connection) => Result): Result {
  const database = openDatabase(file, { timeout: 0 });
  try {
    database.exec("PRAGMA journal_mode = MEMORY; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -131072; BEGIN");
    const index = new Connection(database);
    const isEmpty = index.get("SELECT 1 FROM sqlite_schema") === undefined;
    if (!isEmpty && file !== "" && recordedStamp(file) !== stampOf(file)) throw new Stale();
    if (isEmpty) database.exec(SCHEMA);
    const result = work(index);
    database.exec("COMMIT");
    if (file !== "" && recordedStamp(file) !== stampOf(file)) writeFileSync(`${file}.stamp`, stampOf(file));
    return result;
  } finally {
    database.close();
  }
}

class Stale extends Error {}

/** Runs `work`, perhaps more than once, on the index. One that is busy or read-only is replaced by a temporary one. */
export function withIndex<Result>(file: string, work: (index: Connection) => Result): Result {
  for (let attempt = 0; attempt < 2 && file !== ""; attempt++) {
    try {
      if (attempt > 0) removeIndex(file);
      return useFile(file, work);
    } catch (error) {
      if (error instanceof XvcError) throw error;
      if (/^(SQLITE_(BUSY|READONLY|CANTOPEN|FULL)|EROFS|EACCES|EPERM|ENOSPC)/.test(systemCode(error))) break;
    }
  }
  try {
    return useFile("", work);
  } catch (error) {
    throw explain(error);
  }
}
