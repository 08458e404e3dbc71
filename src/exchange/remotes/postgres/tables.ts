// The tables on the server, and parcels as their rows. docs/storage-format.md describes them.
import { XvcError } from "../../../errors.js";
import type { FileContent } from "../../../store/graph/files.js";
import type { Place } from "../../../store/graph/lineages.js";
import type { PageSummary } from "../../../store/pages/page-reader.js";
import { FIRST_FORMAT } from "../../../store/schema.js";
import { sha256 } from "../../../util/hash.js";
import { OtherShape, type Parcel, type ParcelHeader, type ParcelPage, shapeOf } from "../parcel.js";
import type { Postgres } from "./connection.js";

export const CREATE_TABLES: string = `
CREATE TABLE xvc_repository (format integer NOT NULL, head text);
INSERT INTO xvc_repository VALUES (${FIRST_FORMAT}, NULL);
CREATE TABLE xvc_lines (id serial PRIMARY KEY, parent integer NOT NULL, fork integer NOT NULL);
CREATE TABLE xvc_versions (id serial PRIMARY KEY, hash text COLLATE "C" NOT NULL UNIQUE, line integer NOT NULL,
  number integer NOT NULL, parents text[] NOT NULL, shape text NOT NULL, record text NOT NULL, UNIQUE (line, number));
CREATE TABLE xvc_refs (name text PRIMARY KEY, hash text COLLATE "C" NOT NULL REFERENCES xvc_versions (hash), annotation text);
CREATE TABLE xvc_files (path text COLLATE "C", line integer, birth integer, content text, moves bytea,
  PRIMARY KEY (path, line, birth));
CREATE INDEX ON xvc_files (line, birth);
CREATE TABLE xvc_pages (document integer, page text COLLATE "C", line integer, birth integer, chain integer, size integer,
  newlines integer, floor integer, hash text, data bytea, PRIMARY KEY (document, page, line, birth));
CREATE INDEX ON xvc_pages (line, birth);`;

export interface VersionRow extends Place {
  readonly hash: string;
  readonly parents: readonly string[];
  readonly shape: string;
}

export const VERSION_COLUMNS = "hash, line AS lineage, number, parents, shape";
export const PAGE_COLUMNS = "page AS key, chain, size, newlines, floor, hash";

const BYTE_FIELDS = new Set(["ident", "message"]);
const ROWS_AT_ONCE = 100;

function headerText({
  author,
  committer,
  message,
  messageEncoding,
  base,
  documents,
  treeSum,
  isTrunk,
  epoch,
}: ParcelHeader): string {
  const header = { author, committer, message, messageEncoding, base, documents, treeSum, isTrunk, epoch };
  return JSON.stringify(header, (key, value) => (BYTE_FIELDS.has(key) ? Buffer.from(value).toString("base64") : value));
}

export function parseRecord<Value>(text: string | null): Value | null {
  try {
    return JSON.parse(text ?? "null", (key, value) => (BYTE_FIELDS.has(key) ? Buffer.from(value, "base64") : value));
  } catch {
    throw new XvcError("remote", "the remote is damaged: a record cannot be read");
  }
}

export async function findVersionRow(database: Postgres, hash: string): Promise<VersionRow | undefined> {
  return (await database.rows<VersionRow>(`SELECT ${VERSION_COLUMNS} FROM xvc_versions WHERE hash = $1`, hash))[0];
}

async function placeChild(database: Postgres, parent: Place | undefined, wantsTrunk: boolean): Promise<Place> {
  const { lineage = 0, number = 0 } = parent ?? {};
  const taken = await database.rows("SELECT FROM xvc_versions WHERE line = $1 AND number = $2", lineage, number + 1);
  if (parent && wantsTrunk && taken.length === 0) return { lineage, number: number + 1 };
  const [{ id }] = await database.rows<{ id: number }>(
    "INSERT INTO xvc_lines (parent, fork) VALUES ($1, $2) RETURNING id",
    lineage,
    number,
  );
  return { lineage: id, number: number + 1 };
}

/** The server hashes the last column of each row as it stores it, and that must be the hash of what was sent. */
async function insertRows(
  database: Postgres,
  table: string,
  lastColumn: string,
  rows: readonly unknown[][],
): Promise<void> {
  for (let from = 0; from < rows.length; from += ROWS_AT_ONCE) {
    const some = rows.slice(from, from + ROWS_AT_ONCE);
    const tuples = some.map((row, at) => `(${row.map((_value, column) => `$${at * row.length + column + 1}`)})`);
    const sql = `INSERT INTO ${table} VALUES ${tuples} RETURNING encode(sha256(coalesce(${lastColumn}, '')), 'hex') AS digest`;
    const arrived = (await database.rows<{ digest: string }>(sql, ...some.flat())).map(({ digest }) => digest);
    const sent = some.map((row) => sha256((row.at(-1) as Buffer | null) ?? ""));
    if (arrived.sort().join() !== sent.sort().join())
      throw new XvcError("remote", "a version did not arrive as it was sent");
  }
}

export async function insertParcel(database: Postgres, parcel: Parcel): Promise<void> {
  if (await findVersionRow(database, parcel.hash)) return;
  const parent = parcel.parents.length > 0 ? await findVersionRow(database, parcel.parents[0]) : undefined;
  if ((parent?.shape ?? "") !== parcel.base) throw new OtherShape();
  const { lineage, number } = await placeChild(database, parent, parcel.isTrunk);
  await database.rows(
    "INSERT INTO xvc_versions (hash, line, number, parents, shape, record) VALUES ($1, $2, $3, $4, $5, $6)",
    ...[parcel.hash, lineage, number, parcel.parents, shapeOf(parcel), headerText(parcel)],
  );
  const files = parcel.files.map(({ path, content, moves }) => [
    path,
    lineage,
    number,
    content && JSON.stringify(content),
    moves,
  ]);
  const pages = parcel.pages.map(({ document, key, row }) => [
    document,
    key,
    lineage,
    number,
    row?.chain,
    row?.size,
    row?.newlines,
    row?.floor,
    row?.hash,
    row?.data,
  ]);
  await insertRows(database, "xvc_files", "moves", files);
  await insertRows(database, "xvc_pages", "data", pages);
}

export async function selectParcel(
  database: Postgres,
  { hash, parents, lineage, number }: VersionRow,
): Promise<Parcel> {
  const born = "WHERE line = $1 AND birth = $2";
  const [{ record }] = await database.rows<{ record: string }>("SELECT record FROM xvc_versions WHERE hash = $1", hash);
  const files = await database.rows<{ path: string; content: string | null; moves: Buffer | null }>(
    `SELECT path, content, moves FROM xvc_files ${born}`,
    lineage,
    number,
  );
  const pages = await database.rows<PageSummary & { document: number; data: Buffer }>(
    `SELECT document, ${PAGE_COLUMNS}, data FROM xvc_pages ${born}`,
    lineage,
    number,
  );
  return {
    ...(parseRecord<ParcelHeader>(record) as ParcelHeader),
    hash,
    parents,
    files: files.map((file) => ({ ...file, content: parseRecord<FileContent>(file.content) })),
    pages: pages.map(
      (row): ParcelPage => ({ document: row.document, key: row.key, row: row.chain === null ? null : row }),
    ),
  };
}
