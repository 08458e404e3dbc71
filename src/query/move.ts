// Moves a document's index to another version. Only the pages that differ are read; their rows are compared with the
// old ones, and the difference goes in by the papers' Insert and Delete.

import { replacedRanges } from "../diff/lines.js";
import { GRADED, planRenumbering } from "../labels/range.js";
import { align } from "../util/align.js";
import { required } from "../util/invariant.js";
import type { IndexedDocument, NumberedRow } from "./indexed-document.js";
import type { Path } from "./paths.js";
import { pageRows, type Row } from "./rows.js";

/** The pages of the version to index. */
export interface Target {
  readonly hashes: readonly string[];
  utf8(page: number): Buffer;
}

interface IndexedPage {
  readonly rowid: number;
  readonly hash: string;
  readonly open_path: number;
}

/** Comparing a page's rows costs about half of what loading them does, and changing them costs more. */
const MAX_CHANGED_SHARE = 0.6;
const ALWAYS_COMPARED_PAGES = 64;

/** Returns false, with nothing changed, where loading from scratch is cheaper. */
export function moveIndex(document: IndexedDocument, target: Target): boolean {
  const { index, record, paths } = document;
  const olds = index.all<IndexedPage>(
    "SELECT rowid, hash, open_path FROM pages WHERE document = ? ORDER BY first",
    record.id,
  );
  const partners = align(
    target.hashes,
    olds.map(({ hash }) => hash),
  );
  const changed = partners.filter((partner) => partner < 0).length;
  if (changed > ALWAYS_COMPARED_PAGES && changed > MAX_CHANGED_SHARE * partners.length) return false;
  index.execute("SAVEPOINT moving");
  const mover = new Mover(document);
  const sizeBefore = record.size;
  let [oldFrom, open, pages] = [0, paths.root, [] as NewPage[]];
  for (let page = 0; page <= partners.length; page++) {
    const partner = page < partners.length ? partners[page] : olds.length;
    // A page with the same bytes in another context has other rows.
    if (page < partners.length && olds[partner]?.open_path !== open.id) {
      const next = pageRows(target.utf8(page), page === 0, open, document);
      pages.push({ hash: target.hashes[page], openPath: open.id, rows: next.rows });
      open = next.open;
      continue;
    }
    if (
      (pages.length > 0 || partner > oldFrom) &&
      !mover.replace(olds.slice(oldFrom, partner), olds[partner], pages, open)
    ) {
      index.execute("ROLLBACK TO moving; RELEASE moving");
      record.size = sizeBefore;
      return false;
    }
    [oldFrom, pages] = [partner + 1, []];
    open = oldFrom < olds.length ? paths.get(olds[oldFrom].open_path) : paths.root;
  }
  index.execute("RELEASE moving");
  return true;
}

interface NewPage {
  readonly hash: string;
  readonly openPath: number;
  readonly rows: readonly Row[];
}

const MIN_REBUILT_CHANGES = 2000;

class Mover {
  /** The label of the last row that is as the new version wants it. */
  private cursor = 0;
  private changes = 0;

  constructor(private readonly document: IndexedDocument) {}

  /** Puts `pages` in the place of `olds`, which `next` follows. Returns false if too many rows have changed by now. */
  replace(
    olds: readonly IndexedPage[],
    next: IndexedPage | undefined,
    pages: readonly NewPage[],
    openAtEnd: Path,
  ): boolean {
    const { index, record, low, high } = this.document;
    const firstOf = (page: IndexedPage | undefined): number =>
      page ? index.column<number>("SELECT first FROM pages WHERE rowid = ?", page.rowid)[0] : high;
    const [from, to] = [firstOf(olds[0] ?? next), firstOf(next)];
    const signature = ({ path, closes, source }: Pick<Row, "path" | "closes" | "source">): string =>
      `${path} ${closes} ${source}`;
    const before = index.column<string>(
      "SELECT ifnull(path, 'null') || ' ' || ifnull(closes, 'null') || ' ' || source FROM nodes WHERE pre >= ? AND pre < ? ORDER BY pre",
      from,
      to,
    );
    const rows = pages.flatMap((page) => page.rows);
    const ranges = replacedRanges(align(before, rows.map(signature)), rows.length);
    for (const { oldFrom, oldTo, newFrom, newTo } of ranges) this.changes += oldTo - oldFrom + newTo - newFrom;
    if (this.changes > MIN_REBUILT_CHANGES && this.changes > record.size / 3) return false;

    for (const { rowid } of olds) index.run("DELETE FROM pages WHERE rowid = ?", rowid);
    this.cursor =
      index.column<number | null>("SELECT max(pre) FROM nodes WHERE pre > ? AND pre < ?", low, from)[0] ?? low;
    let done = 0;
    for (const { oldFrom, oldTo, newFrom, newTo } of ranges) {
      this.cursor = this.ahead(oldFrom - done);
      if (oldTo > oldFrom) this.document.remove(this.cursor + 1, this.ahead(oldTo - oldFrom));
      this.insert(rows.slice(newFrom, newTo));
      done = oldTo;
    }
    this.cursor = this.ahead(before.length - done);

    const labelled = index
      .all<{ pre: number; closes: number | null }>(
        "SELECT pre, closes FROM nodes WHERE pre <= ? ORDER BY pre DESC LIMIT ?",
        this.cursor,
        rows.length,
      )
      .reverse();
    let row = 0;
    for (const page of pages) {
      index.run("INSERT INTO pages VALUES (?, ?, ?, ?)", record.id, labelled[row].pre, page.hash, page.openPath);
      row += page.rows.length;
    }
    for (const { pre, closes } of labelled)
      if (closes !== null) index.run(`${SET_POST} AND post IS NOT @post`, { post: pre, path: closes });
    for (let path = openAtEnd; path.parent; path = path.parent) this.findEnd(path);
    return true;
  }

  /** The label of the row `count` rows after the cursor. */
  private ahead(count: number): number {
    if (count === 0) return this.cursor;
    return this.document.index.column<number>(
      "SELECT pre FROM nodes WHERE pre > ? ORDER BY pre LIMIT 1 OFFSET ?",
      this.cursor,
      count - 1,
    )[0];
  }

  /** Inserts rows at the cursor and moves it past them. With none, it evens out the gap that a deletion left. */
  private insert(rows: readonly Row[]): void {
    const { document } = this;
    const { index, low, record } = document;
    const { left, right, first, step } = planRenumbering(document.numberList(), this.cursor - low, rows.length, GRADED);
    const neighbours = [...left, ...right].map((number) => number + low);
    const label = (at: number): number => low + first + at * step;
    const renumbered = new Map(neighbours.map((old, at) => [old, label(at < left.length ? at : at + rows.length)]));
    const bounds = [neighbours[0], neighbours[neighbours.length - 1]];
    const kept =
      neighbours.length > 0
        ? index.all<NumberedRow>("SELECT * FROM nodes WHERE pre BETWEEN ? AND ? ORDER BY pre", ...bounds)
        : [];
    if (kept.length > 0) document.remove(bounds[0], bounds[1]);
    for (const { pre, closes } of kept) {
      if (closes !== null)
        index.run(
          "UPDATE nodes SET post = ? WHERE post = ? AND pre = (SELECT max(pre) FROM nodes WHERE path = ? AND pre < ?)",
          renumbered.get(pre),
          pre,
          closes,
          pre,
        );
    }
    const pages =
      kept.length > 0
        ? index.all<{ rowid: number; first: number }>(
            "SELECT rowid, first FROM pages WHERE document = ? AND first BETWEEN ? AND ?",
            record.id,
            ...bounds,
          )
        : [];
    for (const page of pages)
      index.run("UPDATE pages SET first = ? WHERE rowid = ?", renumbered.get(page.first), page.rowid);
    const shifted = kept.map((row) => ({
      ...row,
      pre: required(renumbered.get(row.pre), "the new number of a neighbour"),
      post: row.post === null ? null : (renumbered.get(row.post) ?? row.post),
    }));
    const added = rows.map((row, at) => ({ ...row, pre: label(left.length + at), post: null }));
    document.insert([...shifted.slice(0, left.length), ...added, ...shifted.slice(left.length)]);
    if (left.length + rows.length > 0) this.cursor = label(left.length + rows.length - 1);
  }

  /** Makes sure that the element with this path that is open at the cursor knows where it ends. */
  private findEnd(path: Path): void {
    const { index } = this.document;
    const { pre, post } = this.document.enclosing(path, this.cursor);
    const isRight =
      post > this.cursor &&
      index.get("SELECT 1 FROM nodes WHERE pre = ? AND closes = ?", post, path.id) &&
      this.document.enclosing(path, post).pre === pre;
    if (!isRight)
      index.run(
        "UPDATE nodes SET post = (SELECT min(pre) FROM nodes WHERE pre > ? AND closes = ?) WHERE pre = ?",
        this.cursor,
        path.id,
        pre,
      );
  }
}

const SET_POST =
  "UPDATE nodes SET post = @post WHERE pre = (SELECT max(pre) FROM nodes WHERE path = @path AND pre <= @post)";
