// Which remote a branch goes to, and how it stands to that remote's branch of the same name.
import { reachable } from "../store/ancestry.js";
import { findRef, REMOTE_BRANCHES } from "../store/refs.js";
import type { Store } from "../store/store.js";
import { versionByHash } from "../store/versions.js";
import type { Head } from "./head.js";

export const REMOTES = "remotes";
export const DEFAULT_REMOTE = "origin";

export interface RemoteRecord {
  readonly name: string;
  readonly url: string;
  /** The local branches that `push -u` sent here. */
  readonly branches: readonly string[];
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

export function upstreamOf(store: Store, { branch, version }: Head): Upstream | null {
  const remote = branch === undefined ? undefined : remoteFor(store, branch);
  const name = `${remote?.name}/${branch}`;
  const ref = remote && findRef(store, REMOTE_BRANCHES + name);
  if (!ref || !version) return null;
  const other = versionByHash(store, ref.hash).id;
  const count = (from: number, less: number): number => [...reachable(store, [from], [less])].length;
  return { name, ahead: count(version.id, other), behind: count(other, version.id) };
}
