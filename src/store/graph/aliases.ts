// Other names for hashes, by which a derived store finds what it has already. A repository's own store has no such table.
import type { Store } from "../store.js";

function hasAliases(store: Store): boolean {
  return store.get("SELECT 1 FROM sqlite_schema WHERE name = 'aliases'") !== undefined;
}

export function setAlias(store: Store, name: string, hash: string): void {
  store.run("CREATE TABLE IF NOT EXISTS aliases (name TEXT PRIMARY KEY, hash BLOB NOT NULL) WITHOUT ROWID");
  store.run("INSERT OR REPLACE INTO aliases VALUES (?, ?)", name, Buffer.from(hash, "hex"));
}

export function findAlias(store: Store, name: string): string | undefined {
  return hasAliases(store)
    ? store.column<string>("SELECT lower(hex(hash)) FROM aliases WHERE name = ?", name)[0]
    : undefined;
}
