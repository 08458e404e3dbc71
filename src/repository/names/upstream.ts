// Which remote a branch goes to, and how it stands to that remote's branch of the same name.

import { isAncestor, reachable } from "../../store/graph/ancestry.js";
import { findRef, listRefs, REMOTE_BRANCHES, type Ref, shortName } from "../../store/graph/refs.js";
import { parentsOf, type Version, versionByHash } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import type { Repository } from "../repository.js";
import type { Head } from "./head.js";

export const REMOTES = "remotes";
export const DEFAULT_REMOTE = "origin";

export interface RemoteRecord {
  readonly name: string;
  readonly url: string;
  /** The local branches that `push -u` sent here. */
  readonly branches: readonly string[];
  /** The full name of each branch and tag that was pushed here, with the hash that it was last pushed at. */
  readonly pushed?: Readonly<Record<string, string | undefined>>;
}

export interface Upstream {
  /** Such as `origin/main`, as it was last fetched. */
  readonly name: string;
  readonly ahead: number;
  readonly behind: number;
}

export function remoteRecords(store: Store): RemoteRecord[] {
  return store.state<RemoteRecord[]>(REMOTES) ?? [];
}

export function remoteFor(store: Store, branch: string | undefined): RemoteRecord | undefined {
  const records = remoteRecords(store);
  return (
    records.find(({ branches }) => branch !== undefined && branches.includes(branch)) ??
    records.find(({ name }) => name === DEFAULT_REMOTE || records.length === 1)
  );
}

export function setUpstream(store: Store, remote: string, branch: string): void {
  const records = remoteRecords(store).map((record) => ({
    ...record,
    branches: [...record.branches.filter((other) => other !== branch), ...(record.name === remote ? [branch] : [])],
  }));
  store.setState(REMOTES, records);
}

/** Notes the hashes at which some full names were pushed; undefined for one that was deleted. */
export function notePushed(store: Store, remote: string, hashes: RemoteRecord["pushed"]): void {
  const records = remoteRecords(store).map((record) =>
    record.name === remote ? { ...record, pushed: { ...record.pushed, ...hashes } } : record,
  );
  store.setState(REMOTES, records);
}

/** The remotes to which a name was pushed while it was at, or past, the version that it is at now. */
export function remotesPushedTo(store: Store, { name, hash }: Ref): string[] {
  const reaches = (pushed: string | undefined): boolean =>
    pushed !== undefined && isAncestor(store, versionByHash(store, hash).id, versionByHash(store, pushed).id);
  return remoteRecords(store).flatMap((record) => (reaches(record.pushed?.[name]) ? [record.name] : []));
}

/** Warns if a remote has some of the history of `left` that none of the versions `kept` has. */
export function warnIfPushedIsLeft(repository: Repository, left: Version, kept: readonly Version[]): void {
  const { store, warn } = repository;
  const remoteBranches = listRefs(store, REMOTE_BRANCHES);
  if (remoteBranches.length === 0) return;
  // Whatever reaches one of the versions that are left reaches one of the oldest among them.
  const gone = new Set(
    reachable(
      store,
      [left.id],
      kept.map(({ id }) => id),
    ),
  );
  const oldest = [...gone].filter((id) => !parentsOf(store, id).some((parent) => gone.has(parent)));
  const holder = remoteBranches.find(({ hash }) =>
    oldest.some((id) => isAncestor(store, id, versionByHash(store, hash).id)),
  );
  if (holder)
    warn(
      `this rewrites history that ${shortName(holder.name)} has, and that others may have built on; a push there will need --force`,
    );
}

export function upstreamOf(store: Store, { branch, version }: Pick<Head, "branch" | "version">): Upstream | null {
  const remote = branch === undefined ? undefined : remoteFor(store, branch);
  const name = `${remote?.name}/${branch}`;
  const ref = remote && findRef(store, REMOTE_BRANCHES + name);
  if (!ref || !version) return null;
  const other = versionByHash(store, ref.hash).id;
  const count = (from: number, less: number): number => [...reachable(store, [from], [less])].length;
  return { name, ahead: count(version.id, other), behind: count(other, version.id) };
}
