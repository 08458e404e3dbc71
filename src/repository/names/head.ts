import { damaged, XvcError } from "../../errors.js";
import { BRANCHES, findRef, setRef } from "../../store/graph/refs.js";
import { type Version, versionByHash } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";

export const HEAD_RECORD = "head";

/** A branch, or a version's hash when no branch is checked out. */
export type HeadRecord = { readonly branch: string } | { readonly hash: string };

export interface Head {
  readonly branch: string | undefined;
  /** Undefined before the branch's first commit. */
  readonly version: Version | undefined;
  /** Whether the next commit continues the trunk. */
  readonly onTrunk: boolean;
}

export function readHead(store: Store): Head {
  const record = store.state<HeadRecord>(HEAD_RECORD);
  if (record && "hash" in record)
    return { branch: undefined, version: versionByHash(store, record.hash), onTrunk: false };
  if (typeof record?.branch !== "string") throw damaged("the record of the current branch is missing");
  const ref = findRef(store, BRANCHES + record.branch);
  return { branch: record.branch, version: ref && versionByHash(store, ref.hash), onTrunk: !ref?.fresh };
}

export function headVersion(store: Store): Version {
  const { branch, version } = readHead(store);
  if (version) return version;
  throw new XvcError("unknown-revision", `the branch ${branch} has no versions yet`, {
    hint: "make one with `xvc commit FILE`",
  });
}

export function setHead(store: Store, record: HeadRecord): void {
  store.setState(HEAD_RECORD, record);
}

/** Points the current branch, or HEAD alone, at a version. */
export function advanceHead(store: Store, { branch }: Head, { hash }: Version): void {
  if (branch === undefined) setHead(store, { hash });
  else setRef(store, { name: BRANCHES + branch, hash, fresh: false });
}
