import type { NumberList } from "../labels/range.js";
import type { Connection } from "../store/connection.js";
import { EntityExpander } from "../xml/entities.js";
import { Kind } from "../xml/events.js";
import { type InternalSubset, readSubset } from "../xml/internal-subset.js";
import { type Path, PathTable } from "./paths.js";
import { ownSource, type Row, stringValue } from "./rows.js";
import { indexedText } from "./terms.js";

/** Each document has a range of labels this wide, so that one table and one row id serve them all. */
export const LABEL_WIDTH: number = 2 ** 34;

const ROWS_PER_INSERT = 64;
const VALUES = "(?, ?, ?, ?, ?, ?, ?)";
const INSERT_ONE = `INSERT INTO nodes VALUES ${VALUES}`;
const INSERT_MANY = `INSERT INTO nodes VALUES ${new Array(ROWS_PER_INSERT).fill(VALUES).join(", ")}`;

export interface DocumentRecord {
  id: number;
  name: string;
  hash: string | null;
  encoding: string | null;
  doctype: string | null;
  /** The number of rows. */
  size: number;
  has_words: number;
}

export interface NumberedRow extends Row {
  pre: number;
  post: number | null;
}

/** A node by its range labels. A node other than an element ends where it starts. */
export interface IndexedNode {
  readonly pre: number;
  readonly post: number;
  readonly path: number;
}

/** One file's rows in the index. */
export class IndexedDocument {
  readonly subset: InternalSubset;
  readonly paths: PathTable;
  readonly expander: EntityExpander;
  /** Its labels lie strictly between these. */
  readonly low: number;
  readonly high: number;

  constructor(
    readonly index: Connection,
    readonly record: DocumentRecord,
  ) {
    this.subset = readSubset(record.doctype ?? "");
    this.paths = new PathTable(index, record.id, this.subset);
    this.expander = new EntityExpander(this.subset.entities, record.name);
    this.low = (record.id - 1) * LABEL_WIDTH;
    this.high = this.low + LABEL_WIDTH;
  }

  /** The labels, counted from `low`, as the renumbering algorithms see them. */
  numberList(): NumberList {
    const { index, low, high } = this;
    const select = "SELECT pre - ? FROM nodes WHERE pre > ? AND pre <= ? ORDER BY pre";
    return {
      size: this.record.size,
      width: LABEL_WIDTH,
      upTo: (number, count) => index.column(`${select} DESC LIMIT ?`, low, low, low + number, count),
      above: (number, count) => index.column(`${select} LIMIT ?`, low, low + number, high, count),
    };
  }

  insert(rows: readonly NumberedRow[]): void {
    for (let from = 0; from < rows.length; ) {
      const count = rows.length - from >= ROWS_PER_INSERT ? ROWS_PER_INSERT : 1;
      const values: unknown[] = [];
      for (const { pre, post, path, closes, digest, opaque, source } of rows.slice(from, from + count))
        values.push(pre, post, path, closes, digest, opaque ?? null, source);
      this.index.run(count === 1 ? INSERT_ONE : INSERT_MANY, values);
      from += count;
    }
    this.record.size += rows.length;
    if (this.record.has_words) this.addWords(rows);
  }

  /** Deletes the rows from `first` to `last`. */
  remove(first: number, last: number): void {
    if (this.record.has_words)
      this.index.run("DELETE FROM words WHERE rowid BETWEEN ? AND ?", BigInt(first), BigInt(last));
    this.index.run("DELETE FROM nodes WHERE pre BETWEEN ? AND ?", first, last);
    this.record.size -= this.index.column<number>("SELECT changes()")[0];
  }

  addWords(rows: readonly Pick<NumberedRow, "pre" | "path" | "source">[]): void {
    for (const { pre, path, source } of rows) {
      const kind = path === null ? undefined : this.paths.get(path).kind;
      if (kind !== Kind.Text && kind !== Kind.Attribute) continue;
      this.index.run(
        "INSERT INTO words (rowid, text) VALUES (?, ?)",
        BigInt(pre),
        indexedText(stringValue(kind, source, this.expander)),
      );
    }
  }

  /** An entity that the document uses and that a query cannot see into. */
  opaqueEntity(): string | undefined {
    const select =
      "SELECT opaque FROM nodes INDEXED BY opaque_nodes WHERE opaque IS NOT NULL AND pre > ? AND pre < ? LIMIT 1";
    return this.index.column<string>(select, this.low, this.high)[0];
  }

  save(): void {
    const { id, hash, size, has_words } = this.record;
    this.index.run("UPDATE documents SET hash = ?, size = ?, has_words = ? WHERE id = ?", hash, size, has_words, id);
  }

  /** The element with this path that the label lies in. Elements of one path never nest, so it is the last to start. */
  enclosing(path: Path, label: number): IndexedNode {
    const node = this.index.get<IndexedNode>(
      "SELECT pre, post, path FROM nodes WHERE path = ? AND pre <= ? ORDER BY pre DESC LIMIT 1",
      path.id,
      label,
    );
    if (!node) throw new Error("the index lacks an element");
    return node;
  }

  /** A node rebuilt from its rows, as it was written and as XPath reads it. */
  content({ pre, post, path }: IndexedNode): { source: string; text: string } {
    const joined = this.index
      .column<string>("SELECT source FROM nodes WHERE pre BETWEEN ? AND ? ORDER BY pre", pre, post)
      .join("");
    const { kind } = this.paths.get(path);
    return { source: ownSource(kind, joined), text: stringValue(kind, joined, this.expander) };
  }
}
