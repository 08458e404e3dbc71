// Equal bytes next to an edit may belong to a look-alike: the `</item>` that ends a deleted item also ends the one before
// it. So near an edit nothing is taken as shared in advance, and the matcher decides.
import { sharedPrefix, sharedSuffix } from "../../util/bytes.js";
import type { PageHead } from "../pages/page-reader.js";
import { MARGIN_BYTES } from "../pages/page-sizes.js";
import { load } from "../read/marked-tree.js";
import type { Store } from "../store.js";
import type { Replacement } from "./page-alignment.js";

/** How many bytes at each end of a replacement are taken as shared. */
export type Ends = readonly [head: number, tail: number];

export function sharedEnds({ pages, bytes }: Replacement): Ends {
  const head = sharedPrefix(pages[0].source, bytes);
  const last = pages[pages.length - 1].source;
  const tail = Math.min(sharedSuffix(last, bytes), bytes.length - head, last.length - (pages.length === 1 ? head : 0));
  const usable = (length: number): number => (length >= 1.5 * MARGIN_BYTES ? length - MARGIN_BYTES : 0);
  return [usable(head), usable(tail)];
}

/** The replacements, each with the next page on any side where the edit comes close to that. Those that then overlap are joined. */
export function withMargins(
  store: Store,
  heads: readonly PageHead[],
  replacements: readonly Replacement[],
): Replacement[] {
  const groups: { from: number; to: number; parts: Replacement[] }[] = [];
  const unchanged = (index: number): Replacement => {
    const page = load(store, heads[index]);
    return { from: index, to: index + 1, pages: [page], bytes: page.source };
  };
  for (const [at, replacement] of replacements.entries()) {
    const [head, tail] = sharedEnds(replacement);
    const from = head === 0 ? Math.max(0, replacement.from - 1) : replacement.from;
    const to = tail === 0 ? Math.min(heads.length, replacement.to + 1) : replacement.to;
    const last = groups.at(-1);
    const group = last && from < last.to ? last : { from, to, parts: [] };
    if (group !== last) groups.push(group);
    if (group !== last && from < replacement.from) group.parts.push(unchanged(from));
    group.parts.push(replacement);
    if (to > replacement.to && replacements[at + 1]?.from !== replacement.to)
      group.parts.push(unchanged(replacement.to));
    group.to = to;
  }
  return groups.map(({ from, to, parts }) => {
    const bytes = parts.length === 1 ? parts[0].bytes : Buffer.concat(parts.map((part) => part.bytes));
    return { from, to, pages: parts.flatMap(({ pages }) => pages), bytes };
  });
}
