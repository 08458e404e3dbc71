// Moves the missing versions between a store and a remote.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { XvcError } from "../../errors.js";
import { initRepository } from "../../repository/init.js";
import { RuleBook } from "../../repository/rules.js";
import { reachable } from "../../store/graph/ancestry.js";
import { checkedChanges, isStored } from "../../store/graph/files.js";
import { findVersion, firstParent, type Version, versionByHash, versionById } from "../../store/graph/versions.js";
import { storedSource } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { type NewFile, writeVersion } from "../../store/write/write-version.js";
import { checkVersion, OtherShape, type Parcel, packVersion, parcelBytes, shapeOf, unpackVersion } from "./parcel.js";
import type { RefUpdate, Remote, RemoteNames } from "./remote.js";

export interface TransferOptions {
  readonly onProgress?: ((status: string) => void) | undefined;
}

export interface Transferred {
  readonly versions: number;
  /** The size of their rows. */
  readonly bytes: number;
}

/** A fetch holds this much in memory before it stores it. No name reaches those versions until all have come. */
const BATCH_BYTES = 32 << 20;

async function copyRows(
  remote: Remote,
  store: Store,
  wanted: readonly string[],
  { onProgress }: TransferOptions,
): Promise<Transferred> {
  const batch: Parcel[] = [];
  let [versions, bytes, storedBytes] = [0, 0, 0];
  const flush = (): void => {
    storedBytes = bytes;
    store.write(() => {
      for (const parcel of batch.splice(0)) {
        if (unpackVersion(store, parcel)) versions++;
        onProgress?.(`Received and checked ${versions} versions`);
      }
    });
  };
  for await (const parcel of remote.send(wanted, (hash) => store.read(() => findVersion(store, hash)) !== undefined)) {
    batch.push(parcel);
    bytes += parcelBytes(parcel);
    if (bytes - storedBytes > BATCH_BYTES) flush();
  }
  flush();
  return { versions, bytes };
}

/** Stores again, from their bytes, the versions that `wanted` reach and `to` lacks. Returns how many. */
function copyContent(from: Store, to: Store, wanted: readonly string[]): number {
  const rules = new RuleBook(from, () => undefined);
  const copy = (version: Version): void => {
    const changes = checkedChanges(from, version).map((row): [string, NewFile | undefined] => [
      row.key,
      isStored(row)
        ? { mode: row.mode, renamedFrom: row.renamedFrom ?? undefined, open: (use) => use(storedSource(from, row)) }
        : undefined,
    ]);
    const { author, committer, message, messageEncoding } = version;
    const written = writeVersion(to, {
      parents: version.parents.map((id) => versionByHash(to, versionById(from, id).hash)),
      changes: new Map(changes),
      authorship: () => ({ author, committer, message, messageEncoding }),
      trunk: firstParent(from, version)?.lineage === version.lineage,
      rules: rules.at(version),
      onMalformed: () => undefined,
    });
    if (written.version.hash !== version.hash)
      throw new XvcError("remote", `version ${version.hash.slice(0, 10)} does not match its hash`);
  };
  return to.write(() => {
    const lacked = from.read(() => versionsUpTo(from, wanted, [])).filter(({ hash }) => !findVersion(to, hash));
    from.read(() => lacked.forEach(copy));
    return lacked.length;
  });
}

/** Oldest first. */
function versionsUpTo(store: Store, wanted: readonly string[], known: readonly string[]): Version[] {
  const ids = (hashes: readonly string[]): number[] => hashes.flatMap((hash) => findVersion(store, hash)?.id ?? []);
  return [...reachable(store, ids(wanted), ids(known))].reverse().map((id) => versionById(store, id));
}

/** Where the two sides' rows differ in shape, the work goes through a whole copy of the remote. */
async function withMirror<Result>(
  remote: Remote,
  hashes: readonly string[],
  options: TransferOptions,
  use: (mirror: Store, moved: Transferred) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "xvc-"));
  const mirror = initRepository(folder, { bare: true });
  try {
    return await use(mirror.store, await copyRows(remote, mirror.store, hashes, options));
  } finally {
    mirror.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function download(
  remote: Remote,
  store: Store,
  wanted: readonly string[],
  options: TransferOptions,
): Promise<Transferred> {
  try {
    return await copyRows(remote, store, wanted, options);
  } catch (error) {
    if (!(error instanceof OtherShape)) throw error;
    return withMirror(remote, wanted, options, async (mirror, { bytes }) => ({
      bytes,
      versions: copyContent(mirror, store, wanted),
    }));
  }
}

export async function upload(
  store: Store,
  remote: Remote,
  { refs }: RemoteNames,
  updates: readonly RefUpdate[],
  options: TransferOptions,
): Promise<Transferred> {
  const [wanted, tips] = [updates.flatMap(({ ref }) => ref?.hash ?? []), refs.map(({ hash }) => hash)];
  const candidates = store.read(() => versionsUpTo(store, wanted, tips));
  const bases = store.read(() => candidates.map((version) => firstParent(store, version)));
  const shapes = await remote.shapes([...candidates, ...bases].flatMap((version) => version?.hash ?? []));
  const missing = candidates.filter(({ hash }) => !shapes.has(hash));
  const differs = (base: Version | undefined): boolean =>
    !!base && shapes.has(base.hash) && shapes.get(base.hash) !== shapeOf(base);
  if (candidates.some(({ hash }, at) => !shapes.has(hash) && differs(bases[at]))) {
    return withMirror(remote, [...tips, ...shapes.keys()], options, (mirror) => {
      copyContent(store, mirror, wanted);
      return upload(mirror, remote, { refs, head: undefined }, updates, options);
    });
  }
  let bytes = 0;
  function* parcels(): Generator<Parcel> {
    for (const [at, version] of missing.entries()) {
      options.onProgress?.(`Sending version ${at + 1} of ${missing.length}`);
      const parcel = store.read(() => {
        if (!remote.checksContent) checkVersion(store, version);
        return packVersion(store, version);
      });
      bytes += parcelBytes(parcel);
      yield parcel;
    }
  }
  try {
    await remote.receive(updates, parcels());
  } catch (error) {
    throw error instanceof OtherShape
      ? new XvcError("push-rejected", "the remote changed during the push", { hint: "push again" })
      : error;
  }
  return { versions: missing.length, bytes };
}
