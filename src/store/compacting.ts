// Rewrites a store's file, with the size of SQLite page that suits it. Large pages are quicker, since each costs a few system
// calls. Small ones waste less, which matters in a small store, where the room of half-empty tables shows.
import { systemCode } from "../errors.js";
import type { Connection } from "./connection.js";

export const USUAL_SQLITE_PAGE_BYTES = 4096;
const SMALL_SQLITE_PAGE_BYTES = 1024;
const MAX_SMALL_STORE_BYTES = 8 << 20;

function setting<Value>(database: Connection, name: string): Value {
  return database.column<Value>(`PRAGMA ${name}`)[0];
}

/** It stays as it is while another process has the store open. */
function tryJournalMode(database: Connection, mode: "WAL" | "DELETE"): void {
  try {
    database.withoutWaiting(() => database.execute(`PRAGMA journal_mode = ${mode}`));
  } catch (error) {
    if (!/^SQLITE_(BUSY|LOCKED)/.test(systemCode(error))) throw error;
  }
}

/** A store is as safe without its write-ahead log, but then readers wait for writers. A killed `gc` can leave it so. */
export function ensureLog(database: Connection): void {
  if (setting(database, "journal_mode") !== "wal") tryJournalMode(database, "WAL");
}

export function vacuum(database: Connection): void {
  const pageBytes = setting<number>(database, "page_size");
  const usedBytes = pageBytes * (setting<number>(database, "page_count") - setting<number>(database, "freelist_count"));
  const wanted = usedBytes > MAX_SMALL_STORE_BYTES ? USUAL_SQLITE_PAGE_BYTES : SMALL_SQLITE_PAGE_BYTES;
  // SQLite changes the size only under a rollback journal, and otherwise passes over the request.
  if (wanted !== pageBytes) tryJournalMode(database, "DELETE");
  try {
    database.execute(`PRAGMA page_size = ${wanted}; VACUUM`);
  } finally {
    ensureLog(database);
  }
}
