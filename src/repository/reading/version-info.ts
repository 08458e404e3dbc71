import { isUtf8 } from "node:buffer";
import { BranchIdentifiers } from "../../store/graph/lineages.js";
import { listRefs, shortName, TAGS } from "../../store/graph/refs.js";
import { type Signature, type Version, versionById } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { cached, groupBy } from "../../util/collections.js";

export interface VersionInfo {
  readonly hash: string;
  /** The version number: its depth along first parents, from 1. */
  readonly version: number;
  /** The branch identifier. It is local to this repository, and a later fork further up can change it. */
  readonly branchId: string;
  readonly parents: readonly string[];
  /** `Name <email>`. */
  readonly author: string;
  /** ISO 8601, in the author's time zone. */
  readonly date: string;
  readonly committer: string;
  readonly committerDate: string;
  readonly message: string;
  readonly epoch: boolean;
  readonly branches: readonly string[];
  readonly tags: readonly string[];
}

/** The version number that leads back to a hash when it is typed, as `v3` or `spring:v3`. Undefined if none does. */
export type NameVersion = (hash: string) => string | undefined;

/** A name or message. History from git may be in another encoding, and may or may not say so. */
export function storedText(bytes: Buffer, encoding: string | null): string {
  try {
    return new TextDecoder(encoding ?? (isUtf8(bytes) ? "utf-8" : "latin1")).decode(bytes);
  } catch {
    return bytes.toString();
  }
}

function isoDate({ time, zone }: Signature): string {
  const [, sign = "+", hours = "00", minutes = "00"] = /^([+-])(\d\d)(\d\d)$/.exec(zone) ?? [];
  const local = new Date((time + Number(`${sign}1`) * (Number(hours) * 3600 + Number(minutes) * 60)) * 1000);
  return Number.isNaN(local.getTime()) ? "" : `${local.toISOString().slice(0, -5)}${sign}${hours}:${minutes}`;
}

/** A function that describes versions, good for one read of the store. */
export function versionDescriber(store: Store): (version: Version) => VersionInfo {
  const identifiers = new BranchIdentifiers(store);
  const refs = groupBy(listRefs(store), ({ hash }) => hash);
  const hashes = new Map<number, string>();
  return (version) => {
    const names = (areTags: boolean): string[] =>
      (refs.get(version.hash) ?? [])
        .filter(({ name }) => name.startsWith(TAGS) === areTags)
        .map(({ name }) => shortName(name));
    return {
      hash: version.hash,
      version: version.number,
      branchId: identifiers.of(version),
      parents: version.parents.map((id) => cached(hashes, id, () => versionById(store, id).hash)),
      author: storedText(version.author.ident, version.messageEncoding),
      date: isoDate(version.author),
      committer: storedText(version.committer.ident, version.messageEncoding),
      committerDate: isoDate(version.committer),
      message: storedText(version.message, version.messageEncoding).trimEnd(),
      epoch: version.epoch,
      branches: names(false),
      tags: names(true),
    };
  };
}

export function describeVersion(store: Store, version: Version): VersionInfo {
  return versionDescriber(store)(version);
}

export function subjectOf(message: string): string {
  return message.trimStart().split(/\r?\n/, 1)[0];
}
