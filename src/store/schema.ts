/** What a new store has, and what rows travel in. */
export const FIRST_FORMAT = 1;
/** It adds the forms that `gc` gives a shuffled document. A store has it from the first such `gc` on. */
export const SHUFFLED_FORMAT = 2;

/** "XVC1", in SQLite's header. */
export const APPLICATION_ID = 0x58564331;

/** docs/storage-format.md describes every column. */
export const SCHEMA = `
CREATE TABLE state (name TEXT PRIMARY KEY, value TEXT NOT NULL, checksum INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE refs (name TEXT PRIMARY KEY, hash TEXT NOT NULL, fresh INTEGER NOT NULL, annotation TEXT,
  checksum INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE people (id INTEGER PRIMARY KEY, ident BLOB NOT NULL UNIQUE);
CREATE TABLE lines (id INTEGER PRIMARY KEY, parent INTEGER NOT NULL, fork INTEGER NOT NULL, ordinal INTEGER NOT NULL,
  UNIQUE (parent, fork, ordinal));
CREATE TABLE versions (id INTEGER PRIMARY KEY, hash BLOB NOT NULL, line INTEGER NOT NULL, number INTEGER NOT NULL,
  epoch INTEGER NOT NULL, parents TEXT NOT NULL, author INTEGER NOT NULL, author_time INTEGER NOT NULL,
  author_zone TEXT NOT NULL, committer INTEGER, committer_time INTEGER, committer_zone TEXT, message BLOB NOT NULL,
  message_encoding TEXT, documents INTEGER NOT NULL, tree_sum INTEGER NOT NULL, checksum INTEGER NOT NULL,
  UNIQUE (line, number));
CREATE INDEX versions_by_hash ON versions (substr(hash, 1, 2));
CREATE INDEX epoch_points ON versions (line, number) WHERE epoch;
CREATE TABLE files (path TEXT NOT NULL, line INTEGER NOT NULL, birth INTEGER NOT NULL,
  mode INTEGER, hash BLOB, size INTEGER, document INTEGER, encoding TEXT, layout INTEGER, renamed_from TEXT,
  checksum INTEGER NOT NULL, moves BLOB, PRIMARY KEY (path, line, birth)) WITHOUT ROWID;
CREATE INDEX files_by_version ON files (line, birth);
CREATE TABLE pages (id INTEGER PRIMARY KEY, document INTEGER NOT NULL, page TEXT NOT NULL, line INTEGER NOT NULL,
  birth INTEGER NOT NULL, chain INTEGER, size INTEGER, newlines INTEGER, floor INTEGER, hash BLOB, data BLOB,
  UNIQUE (document, page, line, birth));
CREATE TABLE packs (id INTEGER PRIMARY KEY, size INTEGER NOT NULL, data BLOB NOT NULL);
CREATE TABLE operations (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, description TEXT NOT NULL, undo TEXT NOT NULL,
  checksum INTEGER NOT NULL);
CREATE TABLE saved (hash TEXT NOT NULL, part INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (hash, part));
`;
