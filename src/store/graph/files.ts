// The set of files in a version follows the rule of events: a row is born in a version, and a NULL row deletes.
import { damaged } from "../../errors.js";
import { CHECKSUM_RANGE, checksum } from "../../util/hash.js";
import type { Store } from "../store.js";
import { ORIGIN, type Place, parentPlace } from "./lineages.js";
import { type BornRow, birthPlace, PrefixQuery, selectList } from "./prefix-query.js";
import { type ChangedPath, type Version, versionById, versionHash } from "./versions.js";

export const Mode = { File: 0o100644, Executable: 0o100755, Link: 0o120000 } as const;

/** What a file is, wherever its bytes are kept. */
export interface FileState {
  readonly mode: number;
  /** SHA-256 of the bytes. */
  readonly hash: string;
}

export interface FileContent extends FileState {
  readonly size: number;
  /** Names its pages. It stays the same through edits and renames. */
  readonly document: number;
  /** Null for a raw file. */
  readonly encoding: string | null;
  /** The checksum of its list of pages. */
  readonly layout: number;
  readonly renamedFrom: string | null;
}

export interface StoredFile extends FileContent, BornRow {
  readonly checksum: number;
}

export interface DeletedFile extends BornRow {
  readonly mode: null;
}

export type FileRow = StoredFile | DeletedFile;
export type FileTree = ReadonlyMap<string, StoredFile>;

const COLUMNS = {
  mode: "mode",
  hash: "lower(hex(hash))",
  size: "size",
  document: "document",
  encoding: "encoding",
  layout: "layout",
  renamedFrom: "renamed_from",
  checksum: "checksum",
};
const FILES = new PrefixQuery<FileRow>({ name: "files", keyColumn: "path", columns: COLUMNS, scope: "1" });

export function isStored(row: FileRow | undefined): row is StoredFile {
  return row !== undefined && row.mode !== null;
}

export function sameState(a: FileState | undefined, b: FileState | undefined): boolean {
  return a?.hash === b?.hash && a?.mode === b?.mode;
}

function fileChecksum(path: string, birth: number, file: FileContent): number {
  const { mode, hash, size, document, encoding, layout, renamedFrom } = file;
  return checksum([path, birth, mode, hash, size, document, encoding, layout, renamedFrom]);
}

export function checkFile(file: StoredFile): StoredFile {
  if (fileChecksum(file.key, file.birth, file) === file.checksum) return file;
  throw damaged(`the record of ${file.key} at v${file.birth} fails its checksum`);
}

export function addToTreeSum(sum: number, added?: StoredFile, removed?: StoredFile): number {
  return (sum + (added?.checksum ?? 0) - (removed?.checksum ?? 0) + CHECKSUM_RANGE) % CHECKSUM_RANGE;
}

export function fileAt(store: Store, place: Place, path: string): StoredFile | undefined {
  const [row] = FILES.newest(store, place, path);
  return isStored(row) ? checkFile(row) : undefined;
}

export function filesUnder(store: Store, place: Place, folder: string): StoredFile[] {
  return FILES.newestOfEach(store, place, 0, `${folder}/`).filter(isStored);
}

/** Every file of a version, checked against the version's own record. Before the first version there are none. */
export function filesOf(store: Store, version: Version | undefined): FileTree {
  const files = new Map<string, StoredFile>();
  if (!version) return files;
  let sum = 0;
  for (const row of FILES.newestOfEach(store, version)) {
    if (row.mode === null) continue;
    files.set(row.key, row);
    sum = addToTreeSum(sum, row);
  }
  if (sum !== version.treeSum) throw damaged(`the list of files at v${version.number} fails its checksum`);
  return files;
}

/** The rows that were born in a version. */
export function changedFiles(store: Store, { lineage, number }: Place): FileRow[] {
  const sql = `SELECT path AS key, line AS lineage, birth, ${selectList(COLUMNS)} FROM files WHERE line = ? AND birth = ? ORDER BY path`;
  return store.all<FileRow>(sql, lineage, number);
}

/** The same, checked against the version's hash. */
export function checkedChanges(store: Store, version: Version): FileRow[] {
  const rows = changedFiles(store, version);
  const parents = version.parents.map((id) => versionById(store, id).hash);
  if (versionHash(parents, version, rows.map(changedPath)) === version.hash) return rows;
  throw damaged(`v${version.number} (${version.hash.slice(0, 10)}) does not match its hash`);
}

/** What a version's `treeSum` must be, given its first parent and the rows that were born in it. */
export function treeSumAfter(store: Store, parent: Version | undefined, rows: readonly FileRow[]): number {
  return rows.reduce(
    (sum, row) => addToTreeSum(sum, isStored(row) ? row : undefined, parent && fileAt(store, parent, row.key)),
    parent?.treeSum ?? 0,
  );
}

export function changedPath(row: FileRow): ChangedPath {
  return { path: row.key, mode: row.mode, hash: row.mode === null ? null : row.hash };
}

/** The file as it was before the version that wrote this row, under its earlier name if it had one. */
export function previousFile(store: Store, file: StoredFile): StoredFile | undefined {
  const parent = parentPlace(store, birthPlace(file));
  return parent.lineage === ORIGIN.lineage ? undefined : fileAt(store, parent, file.renamedFrom ?? file.key);
}

/** The file's rows along first parents, newest first, through renames. */
export function* fileHistory(store: Store, newest: StoredFile | undefined): Generator<StoredFile> {
  for (let file = newest; file; file = previousFile(store, file)) yield file;
}

/** The caller reads the rows of a version back, all at once. */
export function insertFile(
  store: Store,
  { lineage, number: birth }: Place,
  key: string,
  file: FileContent,
  moves: Buffer | null,
): StoredFile {
  const { mode, hash, size, document, encoding, layout, renamedFrom } = file;
  const checksum = fileChecksum(key, birth, file);
  const content = [mode, Buffer.from(hash, "hex"), size, document, encoding, layout, renamedFrom];
  store.run(
    "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    key,
    lineage,
    birth,
    ...content,
    checksum,
    moves,
  );
  return { key, lineage, birth, mode, hash, size, document, encoding, layout, renamedFrom, checksum };
}

export function insertDeletion(store: Store, place: Place, path: string): void {
  store.run("INSERT INTO files (path, line, birth, checksum) VALUES (?, ?, ?, 0)", path, place.lineage, place.number);
}

export function storedMoves(store: Store, { key, lineage, birth }: StoredFile): Buffer | null {
  return store.column<Buffer | null>(
    "SELECT moves FROM files WHERE path = ? AND line = ? AND birth = ?",
    key,
    lineage,
    birth,
  )[0];
}

/** The versions, on any branch, that wrote or deleted a path. */
export function placesOfPath(store: Store, path: string): Place[] {
  return store.all<Place>("SELECT line AS lineage, birth AS number FROM files WHERE path = ?", path);
}
