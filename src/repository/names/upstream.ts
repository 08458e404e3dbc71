// Which remote a branch goes to, and how it stands to that remote's branch of the same name.
import { isAncestor, reachable } from "../../store/graph/ancestry.js";
import { findRef, REMOTE_BRANCHES, type Ref } from "../../store/graph/refs.js";
import { versionByHash } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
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

export function upstreamOf(store: Store, { branch, version }: Head): Upstream | null {
  const remote = branch === undefined ? undefined : remoteFor(store, branch);
  const name = `${remote?.name}/${branch}`;
  const ref = remote && findRef(store, REMOTE_BRANCHES + name);
  if (!ref || !version) return null;
  const other = versionByHash(store, ref.hash).id;
  const count = (from: number, less: number): number => [...reachable(store, [from], [less])].length;
  return { name, ahead: count(version.id, other), behind: count(other, version.id) };
}
