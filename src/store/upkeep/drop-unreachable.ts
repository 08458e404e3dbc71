import { groupBy } from "../../util/collections.js";
import { reachable } from "../graph/ancestry.js";
import type { Place } from "../graph/lineages.js";
import { listRefs } from "../graph/refs.js";
import { findVersion, versionAt, versionByHash } from "../graph/versions.js";
import type { Store } from "../store.js";

/** What must outlive a clean-up, besides all that branches and tags reach. */
export interface Kept {
  /** The hashes of versions. Their ancestors are kept with them. */
  readonly versions: ReadonlySet<string>;
  /** The hashes of files' bytes, be they saved by themselves or part of a version. */
  readonly contents: ReadonlySet<string>;
}

/** Deletes all else, and returns the number of versions that went. */
export function dropUnreachable(store: Store, { versions, contents }: Kept): number {
  const roots = [
    ...listRefs(store).map(({ hash }) => versionByHash(store, hash).id),
    ...[...versions].flatMap((hash) => findVersion(store, hash)?.id ?? []),
  ];
  const all = store.column<number>("SELECT id FROM versions");
  let kept = new Set(reachable(store, roots));
  if (kept.size < all.length) {
    kept = new Set(reachable(store, [...roots, ...lastHolders(store, contents, kept)]));
    deleteVersions(
      store,
      all.filter((id) => !kept.has(id)),
    );
  }
  for (const hash of store.column<string>("SELECT DISTINCT hash FROM saved")) {
    if (!contents.has(hash)) store.run("DELETE FROM saved WHERE hash = ?", hash);
  }
  return all.length - kept.size;
}

/** For each of the contents that no kept version holds, one version that does. */
function lastHolders(store: Store, contents: ReadonlySet<string>, kept: ReadonlySet<number>): number[] {
  const rows = store
    .all<Place & { hash: string }>("SELECT lower(hex(hash)) AS hash, line AS lineage, birth AS number FROM files")
    .filter(({ hash }) => contents.has(hash));
  return [...groupBy(rows, ({ hash }) => hash).values()]
    .map((places) => places.map((place) => versionAt(store, place).id))
    .filter((holders) => !holders.some((id) => kept.has(id)))
    .map(([first]) => first);
}

function deleteVersions(store: Store, ids: readonly number[]): void {
  for (const id of ids) store.run("DELETE FROM versions WHERE id = ?", id);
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
