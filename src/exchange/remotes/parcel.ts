// A version as it travels: the rows that were born in it. Births and document numbers are the same in every clone, so
// the rows need no translation.
import { createHash } from "node:crypto";
import { hasCode, XvcError } from "../../errors.js";
import { checkSafePath } from "../../repository/working/disk.js";
import {
  checkedChanges,
  type FileContent,
  insertDeletion,
  insertFile,
  isStored,
  Mode,
  type StoredFile,
  treeSumAfter,
} from "../../store/graph/files.js";
import { ORIGIN, placeChild } from "../../store/graph/lineages.js";
import {
  type Authorship,
  findVersion,
  firstParent,
  insertVersion,
  type Version,
  versionById,
} from "../../store/graph/versions.js";
import { movesOf, portableMoves } from "../../store/history/moves.js";
import { isPacked } from "../../store/pages/packs.js";
import { encodeChange, encodeWhole } from "../../store/pages/page-codec.js";
import {
  loadPage,
  type PageHeader,
  type PageSummary,
  pagesOf,
  previousHeader,
  readRow,
  rowsBornIn,
  storedData,
} from "../../store/pages/page-reader.js";
import { insertNullPage, insertPageRow } from "../../store/pages/page-writer.js";
import type { Store } from "../../store/store.js";

export interface ParcelFile {
  readonly path: string;
  /** Null deletes the path. */
  readonly content: FileContent | null;
  readonly moves: Buffer | null;
}

export interface ParcelPage {
  readonly document: number;
  readonly key: string;
  /** Null deletes the page. */
  readonly row: (PageSummary & { readonly data: Buffer }) | null;
}

export interface ParcelHeader extends Authorship {
  readonly hash: string;
  readonly parents: readonly string[];
  /** The `shapeOf` the first parent, on whose rows these build; "" for none. */
  readonly base: string;
  readonly documents: number;
  readonly treeSum: number;
  readonly isTrunk: boolean;
  readonly epoch: boolean;
}

export interface Parcel extends ParcelHeader {
  readonly files: readonly ParcelFile[];
  readonly pages: readonly ParcelPage[];
}

/** Two stores that each made one version by themselves, as by import, may have cut it into different rows. */
export function shapeOf(version: Pick<Version, "treeSum" | "documents"> | undefined): string {
  return version ? `${version.treeSum} ${version.documents}` : "";
}

export class OtherShape extends Error {}

/** About what the fixed fields of a row take. */
const ROW_BYTES = 64;

export function parcelBytes({ message, files, pages }: Parcel): number {
  const ofFiles = files.reduce((sum, { path, moves }) => sum + ROW_BYTES + path.length + (moves?.length ?? 0), 0);
  return pages.reduce(
    (sum, { row }) => sum + ROW_BYTES + (row?.data.length ?? 0),
    4 * ROW_BYTES + message.length + ofFiles,
  );
}

/** A packed row is compressed again by itself. */
function standaloneData(store: Store, header: PageHeader): Buffer {
  const data = storedData(store, header.id);
  if (!isPacked(data)) return data;
  const page = readRow(store, header);
  return header.chain === 0 ? encodeWhole(page) : encodeChange(loadPage(store, previousHeader(store, header)), page);
}

export function packVersion(store: Store, version: Version): Parcel {
  const { hash, author, committer, message, messageEncoding, documents, treeSum, epoch } = version;
  const rows = checkedChanges(store, version);
  const parents = version.parents.map((id) => versionById(store, id));
  const files = rows.map((row): ParcelFile => {
    if (!isStored(row)) return { path: row.key, content: null, moves: null };
    const { mode, size, document, encoding, layout, renamedFrom } = row;
    return {
      path: row.key,
      content: { mode, hash: row.hash, size, document, encoding, layout, renamedFrom },
      moves: portableMoves(store, row),
    };
  });
  const pages = rows.filter(isStored).flatMap(({ document }) =>
    rowsBornIn(store, version, document).map(
      (row): ParcelPage => ({
        document,
        key: row.key,
        row: row.chain === null ? null : { ...row, data: standaloneData(store, row) },
      }),
    ),
  );
  return {
    ...{ hash, author, committer, message, messageEncoding, documents, treeSum, epoch, files, pages },
    parents: parents.map((parent) => parent.hash),
    base: shapeOf(parents[0]),
    isTrunk: parents[0]?.lineage === version.lineage,
  };
}

function refusal(hash: string, cause: string): XvcError {
  return new XvcError("remote", `version ${hash.slice(0, 10)} did not arrive whole: ${cause}`, {
    hint: "run `xvc verify` where it came from",
    data: { hash },
  });
}

function hasItsBytes(store: Store, file: StoredFile): boolean {
  const [hash, headers] = [createHash("sha256"), pagesOf(store, file)];
  for (const header of headers) hash.update((header.birth === file.birth ? readRow : loadPage)(store, header).source);
  movesOf(store, file);
  return hash.digest("hex") === file.hash && headers.reduce((sum, { size }) => sum + size, 0) === file.size;
}

/** Reads all that a version changed, and holds it to the version's hash. */
export function checkVersion(store: Store, version: Version): void {
  const [parent, rows] = [firstParent(store, version), checkedChanges(store, version)];
  for (const file of rows.filter(isStored)) {
    const isSound =
      file.document <= version.documents && Object.values<number>(Mode).includes(file.mode) && hasItsBytes(store, file);
    if (!isSound) throw refusal(version.hash, `${file.key} does not match its hash`);
  }
  if (treeSumAfter(store, parent, rows) !== version.treeSum || version.documents < (parent?.documents ?? 0))
    throw refusal(version.hash, "its list of files fails its checksum");
}

/** Stores and checks a version, within the caller's transaction. Returns whether it was new. */
export function unpackVersion(store: Store, parcel: Parcel): boolean {
  if (findVersion(store, parcel.hash)) return false;
  const parents = parcel.parents.map((hash) => {
    const parent = findVersion(store, hash);
    if (!parent) throw refusal(parcel.hash, "a parent is missing");
    return parent;
  });
  if (shapeOf(parents[0]) !== parcel.base) throw new OtherShape();
  try {
    const place = placeChild(store, parents[0] ?? ORIGIN, parcel.isTrunk);
    const documents = new Set(parcel.files.map(({ content }) => content?.document));
    for (const { document, key, row } of parcel.pages) {
      if (!documents.has(document)) throw refusal(parcel.hash, "a page belongs to none of its files");
      if (row) insertPageRow(store, place, document, row, row.data);
      else insertNullPage(store, place, document, key);
    }
    for (const { path, content, moves } of parcel.files) {
      checkSafePath(path);
      if (content) insertFile(store, place, path, content, moves);
      else insertDeletion(store, place, path);
    }
    checkVersion(store, insertVersion(store, { ...parcel, ...place, parents: parents.map(({ id }) => id) }));
    return true;
  } catch (error) {
    throw hasCode(error, "damaged") ? refusal(parcel.hash, error.message.replace(/^.*?: /, "")) : error;
  }
}
