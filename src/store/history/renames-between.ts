import { sha256 } from "../../util/hash.js";
import { changedFiles, type FileState, isStored } from "../graph/files.js";
import { ancestorNumbered } from "../graph/lineages.js";
import type { Version } from "../graph/versions.js";
import type { Store } from "../store.js";

/** The paths that the files of `to` had in `from`, where the versions between them along first parents renamed them. */
export function renamesBetween(
  store: Store,
  from: Version | undefined,
  to: Version,
  olds: ReadonlyMap<string, FileState>,
  news: ReadonlyMap<string, FileState>,
): Map<string, string> {
  const added = [...news.keys()].filter((path) => !olds.has(path));
  const deleted = new Set([...olds.keys()].filter((path) => !news.has(path)));
  const renames = new Map<string, string>();
  if (!from || added.length === 0 || deleted.size === 0) return renames;
  // Each side is traced back to where their first parents meet.
  let shared = Math.min(from.number, to.number);
  while (shared > 0 && ancestorNumbered(store, from, shared).lineage !== ancestorNumbered(store, to, shared).lineage)
    shared--;
  const origins = (tip: Version, paths: Iterable<string>): Map<string, string> => {
    const byEarlierName = new Map([...paths].map((path) => [path, path]));
    for (let number = tip.number; number > shared; number--) {
      for (const { key, renamedFrom } of changedFiles(store, ancestorNumbered(store, tip, number)).filter(isStored)) {
        const path = byEarlierName.get(key);
        if (renamedFrom !== null && path !== undefined && byEarlierName.delete(key))
          byEarlierName.set(renamedFrom, path);
      }
    }
    return byEarlierName;
  };
  const oldByOrigin = origins(from, deleted);
  const oldByHash = new Map([...deleted].map((path) => [olds.get(path)?.hash, path]));
  const rename = (path: string, old: string | undefined): void => {
    if (old === undefined || renames.has(path) || !deleted.has(old)) return;
    deleted.delete(old);
    renames.set(path, old);
  };
  for (const [origin, path] of origins(to, added)) rename(path, oldByOrigin.get(origin));
  // Failing a recorded rename, equal bytes show one. Empty files are all equal, so they show nothing.
  for (const path of added) if (news.get(path)?.hash !== sha256("")) rename(path, oldByHash.get(news.get(path)?.hash));
  return renames;
}
