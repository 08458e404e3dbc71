// A node that moves gets a new label. Its file's row records the move, so that its history can follow it.

import { deflateSync, inflateSync } from "node:zlib";
import { damaged } from "../../errors.js";
import { type StoredFile, storedMoves } from "../graph/files.js";
import type { BornRow } from "../graph/prefix-query.js";
import type { Store } from "../store.js";
import { decodeCompact, encodeCompactly, isCompact } from "./compact-moves.js";

/** Old labels by new label. What is inside a moved node is not listed. */
export type Moves = ReadonlyMap<string, string>;

export function encodeMoves(moves: Moves): Buffer | null {
  return moves.size === 0 ? null : deflateSync([...moves].map((move) => move.join(" ")).join("\n"));
}

function decodeMoves(stored: Buffer | null, { key, birth }: BornRow): Moves {
  try {
    if (stored && isCompact(stored)) return decodeCompact(stored);
    const lines = stored ? inflateSync(stored).toString().split("\n") : [];
    return new Map(lines.map((line) => line.split(" ") as [string, string]));
  } catch {
    throw damaged(`the moves recorded for ${key} at v${birth} cannot be read`);
  }
}

export function movesOf(store: Store, file: StoredFile): Moves {
  return decodeMoves(storedMoves(store, file), file);
}

/** A file's moves as format 1 has them, which any remote can take. */
export function portableMoves(store: Store, file: StoredFile): Buffer | null {
  const stored = storedMoves(store, file);
  return stored && isCompact(stored) ? encodeMoves(decodeMoves(stored, file)) : stored;
}

type RowWithMoves = BornRow & { readonly document: number; readonly moves: Buffer };

const ROWS_WITH_MOVES =
  "SELECT path AS key, line AS lineage, birth, document, moves FROM files WHERE moves IS NOT NULL";

/** How many nodes have moved in each document, in all of its versions. */
export function countMoves(store: Store): Map<number, number> {
  const counts = new Map<number, number>();
  for (const row of store.all<RowWithMoves>(ROWS_WITH_MOVES))
    counts.set(row.document, (counts.get(row.document) ?? 0) + decodeMoves(row.moves, row).size);
  return counts;
}

/** Puts a document's moves into their compact form, where that is smaller and is seen to say the same. */
export function compactMoves(store: Store, document: number): void {
  for (const row of store.all<RowWithMoves>(`${ROWS_WITH_MOVES} AND document = ?`, document)) {
    if (isCompact(row.moves)) continue;
    const moves = decodeMoves(row.moves, row);
    const compact = encodeCompactly(moves);
    const readBack = decodeMoves(compact, row);
    if (compact.length < row.moves.length && [...moves].every(([label, old]) => readBack.get(label) === old))
      store.run(
        "UPDATE files SET moves = ? WHERE path = ? AND line = ? AND birth = ?",
        compact,
        row.key,
        row.lineage,
        row.birth,
      );
  }
}

/** The label that a node had before these moves: its own move counts, or else that of its nearest moved ancestor. */
export function labelBefore(moves: Moves, label: string): string {
  for (let end = label.length; end > 0 && moves.size > 0; end = label.lastIndexOf(".", end - 1)) {
    const old = moves.get(label.slice(0, end));
    if (old !== undefined) return old + label.slice(end);
  }
  return label;
}
