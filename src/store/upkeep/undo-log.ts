// The table of operations that can be taken back. What a record holds is the repository's business.
import { checkedJson, parseChecked, type Store } from "../store.js";

/** The name under which records are checksummed. */
const RECORD_NAME = "undo";

export interface UndoEntry {
  readonly id: number;
  /** Seconds since 1970. */
  readonly time: number;
  readonly description: string;
}

export function appendUndoEntry(store: Store, description: string, record: unknown): void {
  const values = [Math.floor(Date.now() / 1000), description, ...checkedJson(RECORD_NAME, record)];
  store.run("INSERT INTO operations VALUES (NULL, ?, ?, ?, ?)", ...values);
}

/** Newest first. A negative limit is none. */
export function undoEntries(store: Store, limit = -1): UndoEntry[] {
  return store.all<UndoEntry>("SELECT id, time, description FROM operations ORDER BY id DESC LIMIT ?", limit);
}

export function undoRecordOf<Value>(store: Store, { id }: UndoEntry): Value {
  const [row] = store.all<{ undo: string; checksum: number }>("SELECT undo, checksum FROM operations WHERE id = ?", id);
  return parseChecked<Value>(RECORD_NAME, row.undo, row.checksum);
}

export function deleteUndoEntry(store: Store, { id }: UndoEntry): void {
  store.run("DELETE FROM operations WHERE id = ?", id);
}

export function clearUndoLog(store: Store): void {
  store.run("DELETE FROM operations");
}
