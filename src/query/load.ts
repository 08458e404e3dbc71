// Brings a file's index to a given version: by the difference from the version that it holds, or from scratch.
import { bestInterval } from "../labels/range.js";
import type { Connection } from "../store/connection.js";
import type { StoredFile } from "../store/graph/files.js";
import { sourcePart } from "../store/pages/page-codec.js";
import { loadPage, type PageHeader, pagesOf } from "../store/pages/page-reader.js";
import type { Store } from "../store/store.js";
import { toUtf8, UTF8 } from "../xml/encoding.js";
import { Kind } from "../xml/events.js";
import { scanXml } from "../xml/scan.js";
import { type DocumentRecord, IndexedDocument, LABEL_WIDTH, type NumberedRow } from "./indexed-document.js";
import { moveIndex, type Target } from "./move.js";
import { pageRows } from "./rows.js";

export type Progress = (status: string) => void;

/** How the index came to hold the version. */
export type IndexAction = "ready" | "moved" | "built";

export interface LoadRequest {
  readonly index: Connection;
  readonly store: Store;
  /** The name to index it under: a file keeps its index while its history is walked through renames. */
  readonly name: string;
  readonly file: StoredFile;
  readonly progress?: Progress | undefined;
}

export function loadDocument({ index, store, name, file, progress }: LoadRequest): {
  document: IndexedDocument;
  action: IndexAction;
} {
  const known = index.get<DocumentRecord>("SELECT * FROM documents WHERE name = ?", name);
  if (known?.hash === file.hash) return { document: new IndexedDocument(index, known), action: "ready" };
  const headers = pagesOf(store, file);
  const target: Target = {
    hashes: headers.map(({ hash }) => sourcePart(hash)),
    utf8: (at) => toUtf8(loadPage(store, headers[at]).source, file.encoding ?? UTF8),
  };
  const doctype = doctypeOf(target, headers);
  index.execute("SAVEPOINT loading");
  try {
    const movable =
      known?.doctype === doctype && known.encoding === file.encoding ? new IndexedDocument(index, known) : undefined;
    const isMoved = movable !== undefined && moveIndex(movable, target);
    const document = isMoved ? movable : bulkLoad(freshDocument(index, name, file, doctype, known), target, progress);
    document.record.hash = file.hash;
    document.save();
    index.execute("RELEASE loading");
    return { document, action: isMoved ? "moved" : "built" };
  } catch (error) {
    index.execute("ROLLBACK TO loading; RELEASE loading");
    throw error;
  }
}

function doctypeOf(target: Target, headers: readonly PageHeader[]): string {
  for (const at of headers.keys()) {
    const { bytes, kinds, offsets, count } = scanXml(target.utf8(at));
    const event = kinds.subarray(0, count).findIndex((kind) => kind === Kind.Doctype || kind === Kind.Start);
    if (event >= 0)
      return kinds[event] === Kind.Doctype ? bytes.toString("utf8", offsets[event], offsets[event + 1]) : "";
  }
  return "";
}

function freshDocument(
  index: Connection,
  name: string,
  { encoding }: StoredFile,
  doctype: string,
  old: DocumentRecord | undefined,
): IndexedDocument {
  if (old) {
    const stale = new IndexedDocument(index, old);
    stale.remove(stale.low, stale.high);
    for (const table of ["pages", "paths"]) index.run(`DELETE FROM ${table} WHERE document = ?`, old.id);
  }
  const id = index.run(
    "INSERT OR REPLACE INTO documents (id, name, encoding, doctype) VALUES (?, ?, ?, ?)",
    old?.id ?? null,
    name,
    encoding,
    doctype,
  );
  if (!Number.isSafeInteger(id * LABEL_WIDTH)) throw new RangeError("the index has run out of labels");
  return new IndexedDocument(index, { id, name, encoding, doctype, hash: null, size: 0, has_words: 0 });
}

function bulkLoad(document: IndexedDocument, target: Target, progress?: Progress): IndexedDocument {
  const { index, paths, record } = document;
  const events = target.hashes.reduce((sum, _hash, at) => sum + scanXml(target.utf8(at)).count, 0);
  const interval = bestInterval(LABEL_WIDTH, events);
  const unclosed: { row: NumberedRow; page: number }[] = [];
  let [open, label] = [paths.root, document.low];
  for (const [page, hash] of target.hashes.entries()) {
    progress?.(`Indexing ${record.name}: ${Math.round((100 * page) / target.hashes.length)}%`);
    index.run("INSERT INTO pages VALUES (?, ?, ?, ?)", record.id, label + interval, hash, open.id);
    const next = pageRows(target.utf8(page), page === 0, open, document);
    const rows = next.rows.map(({ path, closes, digest, opaque, source }): NumberedRow => {
      label += interval;
      const row = { pre: label, post: null, path, closes, digest, opaque, source };
      if (path !== null && paths.get(path).kind === Kind.Start) unclosed.push({ row, page });
      const element = closes === null ? undefined : unclosed.pop();
      if (element) element.row.post = label;
      if (element && element.page < page) index.run("UPDATE nodes SET post = ? WHERE pre = ?", label, element.row.pre);
      return row;
    });
    document.insert(rows);
    open = next.open;
  }
  return document;
}

const WORD_BATCH = 20_000;

/** The words are indexed on the first search, so that a query does not wait for them. */
export function loadWords(document: IndexedDocument, progress?: Progress): void {
  const { index, record, low, high } = document;
  if (record.has_words) return;
  for (let [after, done] = [low, 0]; after < high; done += WORD_BATCH) {
    progress?.(`Indexing the words of ${record.name}: ${Math.round((100 * done) / Math.max(done, record.size))}%`);
    const rows = index.all<NumberedRow>(
      "SELECT pre, path, source FROM nodes WHERE pre > ? AND pre < ? ORDER BY pre LIMIT ?",
      after,
      high,
      WORD_BATCH,
    );
    document.addWords(rows);
    after = rows.length < WORD_BATCH ? high : rows[rows.length - 1].pre;
  }
  record.has_words = 1;
  document.save();
}
