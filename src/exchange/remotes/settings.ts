// The remotes that a repository knows by name.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { XvcError } from "../../errors.js";
import { readHead } from "../../repository/names/head.js";
import { isValidRefName } from "../../repository/names/names.js";
import {
  DEFAULT_REMOTE,
  REMOTES,
  type RemoteRecord,
  remoteFor,
  remoteRecords,
} from "../../repository/names/upstream.js";
import type { Repository } from "../../repository/repository.js";
import { deleteRef, listRefs, REMOTE_BRANCHES } from "../../store/graph/refs.js";
import { withoutPasswords } from "../../util/passwords.js";
import { FolderRemote } from "./folder.js";
import type { Remote } from "./remote.js";

export interface RemoteInfo {
  readonly name: string;
  readonly url: string;
}

export function isDatabaseUrl(url: string): boolean {
  return /^postgres(ql)?:\/\//.test(url);
}

/** A database's URL as it is, and a folder as an absolute path. */
export function absoluteUrl(url: string, from = "."): string {
  if (isDatabaseUrl(url)) return url;
  if (url.startsWith("file:///")) return fileURLToPath(url);
  const scheme = /^[a-z][\w+.-]+:\/\//i.exec(url)?.[0];
  if (scheme) throw new XvcError("invalid-argument", `a remote is a folder or a postgres:// URL, and not ${scheme}`);
  return resolve(from, url);
}

export async function withRemote<Result>(url: string, use: (remote: Remote) => Promise<Result>): Promise<Result> {
  const remote = await openRemote(url);
  try {
    return await use(remote);
  } finally {
    await remote.close();
  }
}

export async function openRemote(url: string): Promise<Remote> {
  return isDatabaseUrl(url)
    ? (await import("./postgres/remote.js")).PostgresRemote.open(url)
    : new FolderRemote(absoluteUrl(url));
}

export function listRemotes(repository: Repository): RemoteInfo[] {
  const { store } = repository;
  return store.read(() => remoteRecords(store)).map(({ name, url }) => ({ name, url }));
}

/** A password in the URL is left out, with a warning. */
export function addRemote(repository: Repository, name: string, url: string): void {
  const { store, warn } = repository;
  if (!isValidRefName(name) || name.includes("/"))
    throw new XvcError("invalid-argument", `"${withoutPasswords(name)}" cannot be the name of a remote`);
  const kept = withoutPasswords(absoluteUrl(url));
  store.write(() => {
    const records = remoteRecords(store);
    if (records.some((record) => record.name === name))
      throw new XvcError("already-exists", `the remote ${name} already exists`);
    store.setState(REMOTES, [...records, { name, url: kept, branches: [] }]);
  });
  if (isDatabaseUrl(url) && kept !== url) warn("the password is not kept; give it in PGPASSWORD or ~/.pgpass");
}

/** Forgets a remote, and its branches as they were last fetched. */
export function removeRemote(repository: Repository, name: string): void {
  const { store } = repository;
  store.write(() => {
    chooseRemote(repository, name);
    store.setState(
      REMOTES,
      remoteRecords(store).filter((record) => record.name !== name),
    );
    for (const ref of listRefs(store, `${REMOTE_BRANCHES}${name}/`)) deleteRef(store, ref.name);
  });
}

/** The remote of that name; or the current branch's. */
export function chooseRemote(repository: Repository, name: string | undefined): RemoteRecord {
  const { store } = repository;
  const record = store.read(() =>
    name === undefined
      ? remoteFor(store, readHead(store).branch)
      : remoteRecords(store).find((other) => other.name === name),
  );
  if (record) return record;
  throw new XvcError("not-found", `there is no remote "${withoutPasswords(name ?? DEFAULT_REMOTE)}"`, {
    hint: "`xvc remote` lists them, and `xvc remote add NAME URL` adds one",
  });
}
