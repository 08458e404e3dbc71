import { damaged } from "../../errors.js";
import { type ByteSource, hashSource } from "../../util/byte-source.js";
import { cached, compareText } from "../../util/collections.js";
import { parentFolders } from "../../util/paths.js";
import {
  addToTreeSum,
  changedFiles,
  changedPath,
  checkFile,
  fileAt,
  filesUnder,
  insertDeletion,
  insertFile,
  isStored,
  Mode,
  type StoredFile,
  sameState,
} from "../graph/files.js";
import { markEpochPoint, ORIGIN, type Place, placeChild } from "../graph/lineages.js";
import {
  type Authorship,
  type ChangedPath,
  findVersion,
  insertVersion,
  type Version,
  versionHash,
} from "../graph/versions.js";
import { encodeMoves } from "../history/moves.js";
import type { Store } from "../store.js";
import type { NodeCounts } from "./relabel.js";
import { findRenames } from "./renames.js";
import { type Draft, type WriteOptions, type WrittenContent, writeFile } from "./write-file.js";

export interface NewFile {
  readonly mode: number;
  /** The path that it had in the first parent, which must be deleted in the same version. */
  readonly renamedFrom?: string | undefined;
  /** Lends the bytes to `use`, and fails afterwards if they changed meanwhile. */
  open<Result>(use: (source: ByteSource) => Result): Result;
}

/** What each path is to hold; undefined deletes it. A file that turns out unchanged is passed over. */
export type Changes = ReadonlyMap<string, NewFile | undefined>;

export interface FileChange {
  readonly path: string;
  readonly change: "added" | "modified" | "deleted" | "renamed";
  readonly from?: string;
  /** For an XML file that had an earlier version. */
  readonly nodes?: NodeCounts;
}

export interface VersionRequest extends WriteOptions {
  readonly parents: readonly Version[];
  readonly changes: Changes;
  /** May throw to call the version off, as when nothing changed. */
  readonly authorship: (changes: readonly FileChange[]) => Authorship;
  /** Whether to be the first parent's trunk child, if it has none yet. */
  readonly trunk: boolean;
  readonly epoch?: boolean | undefined;
}

export interface WrittenVersion {
  readonly version: Version;
  readonly changes: readonly FileChange[];
}

class AlreadyStored {
  constructor(readonly written: WrittenVersion) {}
}

/** Stores a version, all or nothing. If one with the same hash exists, that one is returned. */
export function writeVersion(store: Store, request: VersionRequest): WrittenVersion {
  try {
    return store.write(() => writeRows(store, request));
  } catch (thrown) {
    if (!(thrown instanceof AlreadyStored)) throw thrown;
    if (request.epoch) markEpochPoint(store, thrown.written.version);
    return thrown.written;
  }
}

/** The version that such a request would make, if it is stored already. This only hashes the files. */
export function existingVersion(
  store: Store,
  parents: readonly Version[],
  changes: Changes,
  authorship: Authorship,
): Version | undefined {
  const before = parents[0] ?? ORIGIN;
  const oldFile = filesAt(store, before);
  const changed = [...withDisplacedFiles(store, before, changes, oldFile)].flatMap(([path, file]) => {
    const state = file && { mode: file.mode, hash: file.open(hashSource) };
    return sameState(state, oldFile(path)) ? [] : [{ path, mode: state?.mode ?? null, hash: state?.hash ?? null }];
  });
  return findVersion(
    store,
    versionHash(
      parents.map(({ hash }) => hash),
      authorship,
      changed,
    ),
  );
}

function writeRows(store: Store, request: VersionRequest): WrittenVersion {
  const parent: Version | undefined = request.parents[0];
  const before = parent ?? ORIGIN;
  const place = placeChild(store, before, request.trunk);
  const draft: Draft = { store, place, options: request, documents: parent?.documents ?? 0, postponed: [] };
  const { changes, rows, treeSum } = writeFiles(draft, parent, request.changes);
  const authorship = request.authorship(changes);
  const parentHashes = request.parents.map(({ hash }) => hash);
  const hash = versionHash(parentHashes, authorship, readBack(store, place, rows));
  const existing = findVersion(store, hash);
  if (existing) throw new AlreadyStored({ version: existing, changes });
  const { author, committer, message, messageEncoding } = authorship;
  const version = insertVersion(store, {
    hash,
    lineage: place.lineage,
    number: place.number,
    parents: request.parents.map(({ id }) => id),
    author,
    committer,
    message,
    messageEncoding,
    treeSum,
    documents: draft.documents,
    epoch: !!request.epoch,
  });
  return { version, changes };
}

/** The file rows that a version has just been given, each checked against its checksum. */
function readBack(store: Store, place: Place, written: number): ChangedPath[] {
  const rows = changedFiles(store, place);
  if (rows.length !== written)
    throw damaged("the list of files did not read back as it was written; nothing was committed");
  return rows.map((row) => changedPath(isStored(row) ? checkFile(row) : row));
}

/** The second core needs this much of a backlog to stay busy through a run of small files. */
const MAX_POSTPONED_PAGES = 128;

/** Completes the oldest postponed work until no more than so many pages wait. A file counts as one more. */
function completePostponed({ postponed }: Draft, mayWait: number): void {
  while (postponed.reduce((sum, { pages }) => sum + pages + 1, 0) > mayWait) postponed.shift()?.complete();
}

/** Writes the rows of the files that differ from the parent's. */
function writeFiles(
  draft: Draft,
  parent: Version | undefined,
  asked: Changes,
): { changes: FileChange[]; rows: number; treeSum: number } {
  const { store, place } = draft;
  const before = parent ?? ORIGIN;
  const oldFile = filesAt(store, before);
  const wanted = withDisplacedFiles(store, before, asked, oldFile);
  const renames = findRenames(store, before, wanted);
  const renamedAway = new Set(renames.values());
  const changes: FileChange[] = [];
  let [rows, treeSum] = [0, parent?.treeSum ?? 0];
  for (const [path, file] of [...wanted].sort(([a], [b]) => compareText(a, b))) {
    const old = oldFile(path);
    if (file) {
      const written = writeChangedFile(draft, before, path, file, old, renames.get(path));
      completePostponed(draft, MAX_POSTPONED_PAGES);
      if (!written) continue;
      rows++;
      changes.push(written.change);
      treeSum = addToTreeSum(treeSum, written.row, old);
    } else if (old) {
      insertDeletion(store, place, path);
      rows++;
      if (!renamedAway.has(path)) changes.push({ path, change: "deleted" });
      treeSum = addToTreeSum(treeSum, undefined, old);
    }
  }
  completePostponed(draft, 0);
  return { changes, rows, treeSum };
}

/** `old` is what the parent has at the path, and `from` the path that it was renamed from. Undefined if nothing changed. */
function writeChangedFile(
  draft: Draft,
  before: Place,
  path: string,
  file: NewFile,
  old: StoredFile | undefined,
  from: string | undefined,
): { row: StoredFile; change: FileChange } | undefined {
  const { store, place } = draft;
  const base = from === undefined ? old : fileAt(store, before, from);
  const content = file.open(
    (source) => sameAsBase(source, file, base) ?? writeFile(draft, path, file.mode, source, base),
  );
  if (from === undefined && content.hash === old?.hash && file.mode === old.mode) return undefined;
  const { hash, size, document, encoding, layout } = content;
  const fields = { hash, size, document, encoding, layout, mode: file.mode, renamedFrom: from ?? null };
  const row = insertFile(store, place, path, fields, encodeMoves(content.moves ?? new Map()));
  const change = from !== undefined ? "renamed" : old ? "modified" : "added";
  const nodes = content.encoding === null ? undefined : content.counts;
  return { row, change: { path, change, ...(from !== undefined && { from }), ...(nodes && { nodes }) } };
}

/** Comparing a large UTF-8 file page by page costs no more than hashing it, and finds the change too. */
const MAX_HASHED_FIRST_BYTES = 1 << 20;

function sameAsBase(source: ByteSource, { mode }: NewFile, base: StoredFile | undefined): WrittenContent | undefined {
  if (source.size !== base?.size || (mode === Mode.Link) !== (base.mode === Mode.Link)) return undefined;
  if (source.size > MAX_HASHED_FIRST_BYTES && base.encoding === "utf-8") return undefined;
  return hashSource(source) === base.hash ? base : undefined;
}

type FileFinder = (path: string) => StoredFile | undefined;

/** `fileAt` for one place, which looks each path up only once. */
function filesAt(store: Store, place: Place): FileFinder {
  const found = new Map<string, StoredFile | undefined>();
  return (path) => cached(found, path, () => fileAt(store, place, path));
}

/** Adds the deletion of each file that stands where a new file's folder goes, or inside where a new file goes. */
function withDisplacedFiles(store: Store, before: Place, changes: Changes, oldFile: FileFinder): Changes {
  if (before === ORIGIN) return changes;
  const all = new Map(changes);
  const folders = new Set<string>();
  for (const [path, file] of changes) {
    if (!file || oldFile(path)) continue;
    for (const folder of parentFolders(path)) folders.add(folder);
    for (const { key } of filesUnder(store, before, path)) all.set(key, undefined);
  }
  for (const folder of folders) all.set(folder, undefined);
  return all;
}
