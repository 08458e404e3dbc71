import { damaged } from "../../errors.js";
import { checksum, sha256 } from "../../util/hash.js";
import type { Store } from "../store.js";
import type { Place } from "./lineages.js";

export interface Signature {
  /** `Name <email>`. Bytes, like the message, since history from git need not be UTF-8. */
  readonly ident: Buffer;
  /** Seconds since 1970. */
  readonly time: number;
  /** As git writes it: `+0900`. */
  readonly zone: string;
}

export interface Authorship {
  readonly author: Signature;
  readonly committer: Signature;
  readonly message: Buffer;
  readonly messageEncoding: string | null;
}

export interface Version extends Place, Authorship {
  /** Local to this store, and greater than the id of every ancestor. */
  readonly id: number;
  readonly hash: string;
  readonly parents: readonly number[];
  readonly epoch: boolean;
  /** How many document numbers this version and its first-parent ancestors have used. */
  readonly documents: number;
  /** The sum of the checksums of its files, so that a lost or misplaced file row is noticed. */
  readonly treeSum: number;
}

/** What a version's hash says of one changed path. Mode and hash are null for a deletion. */
export interface ChangedPath {
  readonly path: string;
  readonly mode: number | null;
  readonly hash: string | null;
}

function signatureText({ ident, time, zone }: Signature): string {
  return `${ident.toString("hex")} ${time} ${zone}`;
}

function authorshipText({ author, committer, message, messageEncoding }: Authorship): string {
  return [signatureText(author), signatureText(committer), messageEncoding ?? "", message.toString("hex")].join("\n");
}

export function versionHash(
  parents: readonly string[],
  authorship: Authorship,
  changes: readonly ChangedPath[],
): string {
  const paths = changes.map(
    ({ path, mode, hash }) => `${Buffer.from(path).toString("hex")} ${mode ?? 0} ${hash ?? ""}`,
  );
  return sha256(["xvc version", parents.join(" "), authorshipText(authorship), ...paths.sort()].join("\n"));
}

function rowChecksum(version: Omit<Version, "id">): number {
  const { hash, lineage, number, parents, documents, treeSum } = version;
  return checksum([hash, lineage, number, parents.join(" "), documents, treeSum, authorshipText(version)]);
}

interface VersionRow extends Place {
  id: number;
  hash: string;
  epoch: number;
  parents: string;
  author: Buffer;
  author_time: number;
  author_zone: string;
  committer: Buffer | null;
  committer_time: number;
  committer_zone: string;
  message: Buffer;
  message_encoding: string | null;
  documents: number;
  tree_sum: number;
  checksum: number;
}

const SELECT = `
  SELECT id, lower(hex(hash)) AS hash, line AS lineage, number, epoch, parents, author_time, author_zone, committer_time,
    committer_zone, message, message_encoding, documents, tree_sum, checksum,
    (SELECT ident FROM people WHERE id = author) AS author, (SELECT ident FROM people WHERE id = committer) AS committer
  FROM versions`;

function parentIds(parents: unknown): number[] {
  return parents === "" ? [] : String(parents).split(" ").map(Number);
}

function fromRow(row: VersionRow): Version {
  const { id, hash, lineage, number, documents, message } = row;
  const author = { ident: row.author, time: row.author_time, zone: row.author_zone };
  const version: Version = {
    id,
    hash,
    lineage,
    number,
    documents,
    message,
    author,
    committer: row.committer ? { ident: row.committer, time: row.committer_time, zone: row.committer_zone } : author,
    messageEncoding: row.message_encoding,
    parents: parentIds(row.parents),
    epoch: row.epoch !== 0,
    treeSum: row.tree_sum,
  };
  const hasBytes = [row.author, message, version.committer.ident].every(Buffer.isBuffer);
  if (!hasBytes || !Number.isInteger(id) || rowChecksum(version) !== row.checksum) {
    throw damaged(`the record of version ${hash.slice(0, 10)} fails its checksum`);
  }
  return version;
}

export function versionById(store: Store, id: number): Version {
  const row = store.get<VersionRow>(`${SELECT} WHERE id = ?`, id);
  if (!row || row.id !== id) throw damaged("a version is missing");
  return fromRow(row);
}

export function versionAt(store: Store, { lineage, number }: Place): Version {
  const row = store.get<VersionRow>(`${SELECT} WHERE line = ? AND number = ?`, lineage, number);
  const version = row && versionById(store, row.id);
  if (version?.lineage !== lineage || version.number !== number)
    throw damaged(`a version numbered ${number} is missing`);
  return version;
}

/** `prefix` is at least four hexadecimal digits, in lower case. */
export function versionsByHashPrefix(store: Store, prefix: string): Version[] {
  // With LIKE, SQLite would plan the statement afresh for each prefix.
  const sql = `${SELECT} WHERE substr(versions.hash, 1, 2) = ? AND instr(hex(versions.hash), ?) = 1`;
  return store.all<VersionRow>(sql, Buffer.from(prefix.slice(0, 4), "hex"), prefix.toUpperCase()).map(fromRow);
}

export function findVersion(store: Store, hash: string): Version | undefined {
  return versionsByHashPrefix(store, hash).find((version) => version.hash === hash);
}

export function versionByHash(store: Store, hash: string): Version {
  const version = findVersion(store, hash);
  if (!version) throw damaged(`version ${hash.slice(0, 10)} is missing`);
  return version;
}

export function firstParent(store: Store, version: Version): Version | undefined {
  return version.parents.length > 0 ? versionById(store, version.parents[0]) : undefined;
}

/** The parents of a version, without reading the rest of its record. */
export function parentsOf(store: Store, id: number): number[] {
  const parents = parentIds(store.column<string>("SELECT parents FROM versions WHERE id = ?", id)[0]);
  if (!parents.every((parent) => parent < id)) throw damaged("the version tree is broken");
  return parents;
}

function personId(store: Store, ident: Buffer): number {
  const [known] = store.column<number>("SELECT id FROM people WHERE ident = ?", ident);
  return known ?? store.run("INSERT INTO people (ident) VALUES (?)", ident);
}

export function insertVersion(store: Store, version: Omit<Version, "id">): Version {
  const { author, committer } = version;
  const sameCommitter = signatureText(author) === signatureText(committer);
  const id = store.run(
    "INSERT INTO versions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    ...[Buffer.from(version.hash, "hex"), version.lineage, version.number, Number(version.epoch)],
    ...[version.parents.join(" "), personId(store, author.ident), author.time, author.zone],
    ...(sameCommitter ? [null, null, null] : [personId(store, committer.ident), committer.time, committer.zone]),
    ...[version.message, version.messageEncoding, version.documents, version.treeSum, rowChecksum(version)],
  );
  return versionById(store, id);
}

/** Every time zone that a version's author or committer has, such as "+0100". */
export function timeZones(store: Store): string[] {
  return store.column<string>(
    "SELECT author_zone FROM versions UNION SELECT committer_zone FROM versions WHERE committer_zone IS NOT NULL",
  );
}

export function hasVersions(store: Store): boolean {
  return store.get("SELECT 1 FROM versions") !== undefined;
}
