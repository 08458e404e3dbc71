import type { Snippet } from "../repository/reading/search.js";

/** The excerpt in pieces, with `mark` applied to the words that were searched for. */
export function highlighted<Marked>(
  { excerpt, highlights }: Snippet,
  mark: (text: string) => Marked,
): (string | Marked)[] {
  const pieces: (string | Marked)[] = [];
  let done = 0;
  for (const [from, to] of highlights) {
    if (to <= done) continue;
    pieces.push(excerpt.slice(done, Math.max(done, from)), mark(excerpt.slice(Math.max(done, from), to)));
    done = to;
  }
  return [...pieces, excerpt.slice(done)];
}
