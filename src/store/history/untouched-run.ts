// Most versions that change a node's page leave the node itself alone. Its bytes show that, with no parsing.
import { UTF8 } from "../../xml/encoding.js";
import { fileHistory, type StoredFile } from "../graph/files.js";
import { birthPlace } from "../graph/prefix-query.js";
import { loadPageAndPast, type PageHeader, type PageRow, pageRowsAt, rowBefore } from "../pages/page-reader.js";
import type { Subtree } from "../read/subtree-reader.js";
import type { Store } from "../store.js";
import { labelBefore, movesOf } from "./moves.js";

/**
 * Goes back from `newest` past the versions that cannot have changed the subtree, and returns the first that may have.
 * A version is passed if each page that it rewrote held the subtree's exact bytes both before and after.
 */
export function startOfUntouchedRun(store: Store, newest: StoredFile, subtree: Subtree): StoredFile {
  const { label, firstPage, lastPage } = subtree;
  const rows = pageRowsAt(store, birthPlace(newest), newest.document).filter(
    ({ key }) => firstPage <= key && key <= lastPage,
  );
  // On one page the bytes must occur just once. Across pages they end the first, fill the middle ones and start the last.
  const holdsPiece = (row: PageRow | undefined): row is PageHeader => {
    const piece = row && subtree.pieces.get(row.key);
    if (!piece || row.chain === null) return false;
    const { source } = loadPageAndPast(store, row);
    if (firstPage === lastPage) {
      const at = source.indexOf(piece);
      return at >= 0 && !source.includes(piece, at + 1);
    }
    if (row.key === firstPage) return source.subarray(-piece.length).equals(piece);
    return (row.key === lastPage ? source.subarray(0, piece.length) : source).equals(piece);
  };
  let found = newest;
  const proven = new Set<PageRow>();
  for (const file of fileHistory(store, newest)) {
    if (file.encoding === null) continue;
    if (file.document !== newest.document || (file.encoding === UTF8) !== (newest.encoding === UTF8)) break;
    found = file;
    for (const [at, row] of rows.entries()) {
      if (row.birth !== file.birth) continue;
      if (file.birth <= subtree.newestBirth || file.encoding !== UTF8 || row.chain === null) return file;
      if (!proven.has(row) && !holdsPiece(row)) return file;
      const earlier = rowBefore(store, row);
      if (!holdsPiece(earlier) || labelBefore(movesOf(store, file), label) !== label) return file;
      proven.add(earlier);
      rows[at] = earlier;
    }
  }
  return found;
}
