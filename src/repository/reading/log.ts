import { XvcError } from "../../errors.js";
import { mergeBases, reachable } from "../../store/graph/ancestry.js";
import { changedFiles, fileAt, isStored, sameState } from "../../store/graph/files.js";
import { listRefs } from "../../store/graph/refs.js";
import { type Version, versionByHash, versionById } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { isUnder } from "../../util/paths.js";
import { readHead } from "../names/head.js";
import { resolveRevision } from "../names/revisions.js";
import { type VersionInfo, versionDescriber } from "./version-info.js";

export interface LogOptions {
  /** Where to start; HEAD by default. `A..B` is what B has and A lacks, and `A...B` what only one of them has. */
  readonly revision?: string | undefined;
  /** Only the versions that changed this file or folder. A file is followed through renames. */
  readonly path?: string | undefined;
  /** Start from every branch and tag as well. */
  readonly all?: boolean | undefined;
  readonly limit?: number | undefined;
}

/** Versions, newest first, each before its parents. */
export function walkLog(
  store: Store,
  { revision, path, all, limit = Number.POSITIVE_INFINITY }: LogOptions,
): VersionInfo[] {
  const [, excluded, dots, included = revision] = /^(.*?)(\.{2,3})(.*)$/.exec(revision ?? "") ?? [];
  const start = included === undefined ? readHead(store).version : resolveRevision(store, included || "HEAD");
  const named = all ? listRefs(store).map(({ hash }) => versionByHash(store, hash)) : [];
  const tips = [...(start ? [start] : []), ...named].map(({ id }) => id);
  const other = excluded === undefined ? [] : [resolveRevision(store, excluded || "HEAD").id];
  const hidden = dots === "..." ? mergeBases(store, other, tips.slice(0, 1)) : other;
  if (dots === "...") tips.push(...other);
  const describe = versionDescriber(store);
  const touches = path ? pathFollower(store, path) : (): boolean => true;
  const found: VersionInfo[] = [];
  for (const id of reachable(store, tips, hidden)) {
    if (found.length >= limit) break;
    const version = versionById(store, id);
    if (touches(version)) found.push(describe(version));
  }
  if (path && found.length === 0 && limit > 0 && hidden.length === 0) {
    throw new XvcError("not-found", `"${path}" is neither a revision nor a path in this history`, { data: { path } });
  }
  return found;
}

/** Says whether each version, asked newest first, changed the path. A merge counts only for what no parent had. */
function pathFollower(store: Store, path: string): (version: Version) => boolean {
  const namesAt = new Map<number, Set<string>>();
  return (version) => {
    const names = [...(namesAt.get(version.id) ?? [path])];
    namesAt.delete(version.id);
    const rows = changedFiles(store, version).filter(({ key }) => names.some((name) => isUnder(key, name)));
    const renamedFrom = new Map(rows.filter(isStored).map((row) => [row.key, row.renamedFrom]));
    const earlier = names.map((name) => renamedFrom.get(name) ?? name);
    version.parents.forEach((id, index) => {
      namesAt.set(id, new Set([...(namesAt.get(id) ?? []), ...earlier, ...(index > 0 ? names : [])]));
    });
    const merged = version.parents.slice(1).map((id) => versionById(store, id));
    return rows.some((row) =>
      merged.every((other) => !sameState(isStored(row) ? row : undefined, fileAt(store, other, row.key))),
    );
  };
}
