// A node that moves gets a new label. Its file's row records the move, so that its history can follow it.
import { deflateSync, inflateSync } from "node:zlib";
import { damaged } from "../../errors.js";
import { type StoredFile, storedMoves } from "../graph/files.js";
import type { Store } from "../store.js";

/** Old labels by new label. What is inside a moved node is not listed. */
export type Moves = ReadonlyMap<string, string>;

export function encodeMoves(moves: Moves): Buffer | null {
  return moves.size === 0 ? null : deflateSync([...moves].map((move) => move.join(" ")).join("\n"));
}

export function movesOf(store: Store, file: StoredFile): Moves {
  const stored = storedMoves(store, file);
  try {
    const lines = stored ? inflateSync(stored).toString().split("\n") : [];
    return new Map(lines.map((line) => line.split(" ") as [string, string]));
  } catch {
    throw damaged(`the moves recorded for ${file.key} at v${file.birth} cannot be read`);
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
