import { readdirSync, rmSync, statSync } from "node:fs";
import { explain } from "../../errors.js";
import { reachable } from "../../store/graph/ancestry.js";
import type { Place } from "../../store/graph/lineages.js";
import { listRefs } from "../../store/graph/refs.js";
import { findVersion, versionAt, versionByHash } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { repack } from "../../store/upkeep/repack.js";
import type { Repository } from "../repository.js";
import { clearUndoLog } from "./operations.js";

export interface GcOptions {
  /** Empty the undo log too, and so let go of what only it reaches. */
  readonly forgetUndo?: boolean | undefined;
  readonly onProgress?: ((status: string) => void) | undefined;
}

export interface GcResult {
  readonly droppedVersions: number;
  readonly bytesBefore: number;
  readonly bytesAfter: number;
}

const DERIVED_FILE = /^(index\.db|stat-cache|probe-|\.xvc-new-)/;

/** Drops the derived indexes and what nothing reaches, and compacts the store. */
export function gc(repository: Repository, { forgetUndo, onProgress }: GcOptions = {}): GcResult {
  const { store } = repository;
  const files = (): string[] => readdirSync(repository.privatePath(""));
  const size = (): number =>
    files().reduce(
      (sum, name) =>
        sum +
        (name.endsWith("-shm") ? 0 : (statSync(repository.privatePath(name), { throwIfNoEntry: false })?.size ?? 0)),
      0,
    );
  try {
    const bytesBefore = size();
    const droppedVersions = store.write(() => {
      if (forgetUndo) clearUndoLog(store);
      const dropped = dropUnreachable(store);
      repack(store, dropped > 0, onProgress);
      return dropped;
    });
    for (const name of files()) if (DERIVED_FILE.test(name)) rmSync(repository.privatePath(name), { force: true });
    store.execute("VACUUM");
    store.checkpoint();
    return { droppedVersions, bytesBefore, bytesAfter: size() };
  } catch (error) {
    throw explain(error);
  }
}

/** Every hash that a record or the undo log mentions keeps what it names alive, be that a version or a file's bytes. */
function dropUnreachable(store: Store): number {
  const records = store.column<string>("SELECT value FROM state UNION ALL SELECT undo FROM operations");
  const mentioned = new Set(records.flatMap((record) => record.match(/[0-9a-f]{64}/g) ?? []));
  const roots = [
    ...listRefs(store).map(({ hash }) => versionByHash(store, hash)),
    ...[...mentioned].map((hash) => findVersion(store, hash)),
  ];
  const rootIds = roots.flatMap((version) => (version ? [version.id] : []));
  let kept = new Set(reachable(store, rootIds));
  const all = store.all<Place & { id: number }>("SELECT id, line, number FROM versions");
  if (kept.size < all.length) {
    const holders = new Map<string, number[]>();
    for (const row of store.all<Place & { hash: string }>(
      "SELECT lower(hex(hash)) AS hash, line, birth AS number FROM files",
    )) {
      if (mentioned.has(row.hash)) holders.set(row.hash, [...(holders.get(row.hash) ?? []), versionAt(store, row).id]);
    }
    const needed = [...holders.values()].filter((ids) => !ids.some((id) => kept.has(id))).map(([id]) => id);
    kept = new Set(reachable(store, [...rootIds, ...needed]));
    for (const { id } of all) if (!kept.has(id)) store.run("DELETE FROM versions WHERE id = ?", id);
    for (const table of ["files", "pages"]) {
      store.run(
        `DELETE FROM ${table} WHERE NOT EXISTS (SELECT 1 FROM versions v WHERE v.line = ${table}.line AND v.number = ${table}.birth)`,
      );
    }
    store.run("DELETE FROM lines WHERE id NOT IN (SELECT line FROM versions)");
    store.run(
      "DELETE FROM people WHERE id NOT IN (SELECT author FROM versions UNION SELECT ifnull(committer, 0) FROM versions)",
    );
  }
  for (const hash of store.column<string>("SELECT DISTINCT hash FROM saved"))
    if (!mentioned.has(hash)) store.run("DELETE FROM saved WHERE hash = ?", hash);
  return all.length - kept.size;
}
