// Which bytes may be overwritten in the working tree because history has them.
import { reachable } from "../../store/graph/ancestry.js";
import { fileAt } from "../../store/graph/files.js";
import { listRefs } from "../../store/graph/refs.js";
import { type Version, versionAt, versionByHash } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { placesWithHash } from "../../store/upkeep/saved.js";

/**
 * A test for whether the bytes with a hash are held by `head`, or by a version that it or a name reaches. The version of
 * an undone commit is still in the store, but does not count: no command shows it, and `gc` drops it.
 */
export function heldBytes(store: Store, head: Version | undefined): (hash: string, likelyPath: string) => boolean {
  let named: Set<number> | undefined;
  const isNamed = ({ id }: Version): boolean => {
    if (!named) {
      const tips = listRefs(store).map(({ hash }) => versionByHash(store, hash).id);
      named = new Set(reachable(store, head ? [head.id, ...tips] : tips));
    }
    return named.has(id);
  };
  return (hash, likelyPath) =>
    (head && fileAt(store, head, likelyPath)?.hash) === hash ||
    placesWithHash(store, hash).some((place) => isNamed(versionAt(store, place)));
}
