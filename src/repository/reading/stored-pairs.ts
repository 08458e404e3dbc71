// The files that differ between two stored versions.

import type { FilePair, Unresolved } from "../../diff/compare.js";
import { bytesSide, type Side } from "../../diff/sides.js";
import { XvcError } from "../../errors.js";
import { matchStoredFiles } from "../../store/excerpts/stored-diff.js";
import { checkFile, filesOf, type StoredFile, sameState } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import { renamesBetween } from "../../store/history/renames-between.js";
import { readContent, readDocument } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { NO_BYTES } from "../../util/bytes.js";
import { compareText } from "../../util/collections.js";
import { required } from "../../util/invariant.js";
import { isUnder, isUnderAny } from "../../util/paths.js";

export type Sides = Omit<FilePair, "rules">;

export function storedSide(store: Store, file: StoredFile): Side {
  return {
    path: file.key,
    mode: file.mode,
    isStoredAsXml: file.encoding !== null,
    read: () => readContent(store, checkFile(file)),
    document: () => readDocument(store, file),
  };
}

export function storedPair(store: Store, before: StoredFile | undefined, after: StoredFile | undefined): Sides {
  return {
    file: required(after ?? before, "either side of a pair").key,
    before: before && storedSide(store, before),
    after: after && storedSide(store, after),
    sameBytes: before?.hash === after?.hash,
    excerpt: (rules) => before && after && matchStoredFiles(store, before, after, rules),
  };
}

/** Tells the pairs of conflicted files so. A conflicted file that has no change gets a pair all the same. */
export function withUnresolved(pairs: readonly Sides[], conflicted: ReadonlyMap<string, () => Unresolved>): Sides[] {
  const changed = new Set(pairs.map(({ file }) => file));
  const others = [...conflicted.keys()]
    .filter((file) => !changed.has(file))
    .map(
      (file): Sides => ({ file, before: bytesSide(file, NO_BYTES), after: bytesSide(file, NO_BYTES), sameBytes: true }),
    );
  return [...pairs, ...others].map((pair) => ({ ...pair, unresolved: conflicted.get(pair.file) }));
}

export function requireKnown(paths: readonly string[], known: readonly Iterable<string>[]): void {
  const all = known.flatMap((names) => [...names]);
  const unknown = paths.find((path) => path !== "" && !all.some((name) => isUnder(name, path)));
  if (unknown !== undefined)
    throw new XvcError("not-found", `"${unknown}" is neither a revision nor a tracked path`, {
      data: { path: unknown },
    });
}

export function versionPairs(
  store: Store,
  from: Version | undefined,
  to: Version,
  paths: readonly string[],
  checkPaths: boolean,
): Sides[] {
  const [olds, news] = [filesOf(store, from), filesOf(store, to)];
  if (checkPaths) requireKnown(paths, [olds.keys(), news.keys()]);
  const renames = renamesBetween(store, from, to, olds, news);
  const renamedAway = new Set(renames.values());
  return [...new Set([...olds.keys(), ...news.keys()])]
    .filter((path) => !renamedAway.has(path) && !sameState(olds.get(path), news.get(path)))
    .filter((path) => isUnderAny(path, paths) || isUnderAny(renames.get(path) ?? path, paths))
    .sort(compareText)
    .map((path) => ({
      ...storedPair(store, olds.get(renames.get(path) ?? path), news.get(path)),
      renamed: renames.has(path),
    }));
}
