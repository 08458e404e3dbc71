// Most versions that change a node's page leave the node itself alone. Its bytes show that, with no parsing.
import { UTF8 } from "../../xml/encoding.js";
import { fileHistory, type StoredFile } from "../graph/files.js";
import { birthPlace } from "../graph/prefix-query.js";
import { chainOf, type PageRow, pageRowsAt, rowBefore } from "../pages/page-reader.js";
import { testStates } from "../pages/page-sources.js";
import type { Subtree } from "../read/subtree-reader.js";
import type { Store } from "../store.js";
import { labelBefore, movesOf } from "./moves.js";

/** On one page the bytes must occur just once. Across pages they end the first, fill the middle ones and start the last. */
function holdsPiece({ firstPage, lastPage }: Subtree, key: string, piece: Buffer, source: Buffer): boolean {
  if (firstPage === lastPage) {
    const at = source.indexOf(piece);
    return at >= 0 && !source.includes(piece, at + 1);
  }
  if (key === firstPage) return source.subarray(-piece.length).equals(piece);
  return (key === lastPage ? source.subarray(0, piece.length) : source).equals(piece);
}

/** Goes back through the rows of one of the subtree's pages. */
class PageWalk {
  /** For each row of the present chain, whether it holds the subtree's bytes. One pass through the chain tells for all. */
  private answers: boolean[] = [];

  constructor(
    private readonly store: Store,
    private readonly subtree: Subtree,
    public row: PageRow,
  ) {}

  /** Moves to the row before. False if either of the two lacks the subtree's bytes. */
  stepBack(): boolean {
    const { row } = this;
    const earlier = row.chain !== null && this.holdsSubtree() ? rowBefore(this.store, row) : undefined;
    if (!earlier) return false;
    if (earlier.chain === null || row.chain !== earlier.chain + 1) this.answers = [];
    this.row = earlier;
    return this.holdsSubtree();
  }

  private holdsSubtree(): boolean {
    const { store, subtree, row } = this;
    const piece = subtree.pieces.get(row.key);
    if (!piece || row.chain === null) return false;
    if (this.answers.length === 0)
      this.answers = testStates(row, chainOf(store, row), (source) => holdsPiece(subtree, row.key, piece, source));
    return this.answers[row.chain];
  }
}

/**
 * Goes back from `newest` past the versions that cannot have changed the subtree, and returns the first that may have.
 * A version is passed if each page that it rewrote held the subtree's exact bytes both before and after.
 */
export function startOfUntouchedRun(store: Store, newest: StoredFile, subtree: Subtree): StoredFile {
  const { label, firstPage, lastPage } = subtree;
  const rows = pageRowsAt(store, birthPlace(newest), newest.document).filter(
    ({ key }) => firstPage <= key && key <= lastPage,
  );
  const pages = rows.map((row) => new PageWalk(store, subtree, row));
  let found = newest;
  for (const file of fileHistory(store, newest)) {
    if (file.encoding === null) continue;
    if (file.document !== newest.document || (file.encoding === UTF8) !== (newest.encoding === UTF8)) break;
    found = file;
    for (const page of pages) {
      if (page.row.birth !== file.birth) continue;
      if (file.birth <= subtree.newestBirth || file.encoding !== UTF8) return file;
      if (!page.stepBack() || labelBefore(movesOf(store, file), label) !== label) return file;
    }
  }
  return found;
}
