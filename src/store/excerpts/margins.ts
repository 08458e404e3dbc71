// Equal bytes next to an edit may belong to a look-alike: the `</item>` that ends a deleted item also ends the one before
// it. So near an edit nothing is taken as shared in advance, and the matcher decides.
import { sharedPrefix, sharedSuffix } from "../../util/bytes.js";
import type { PageHeader } from "../pages/page-reader.js";
import { MARGIN_BYTES } from "../pages/page-sizes.js";
import { load } from "../read/marked-tree.js";
import type { Store } from "../store.js";
import type { Replacement } from "./page-alignment.js";

/** How many bytes at each end of a replacement are taken as shared. */
export type Ends = readonly [atStart: number, atEnd: number];

export interface ChangedPages {
  readonly replacements: readonly Replacement[];
  /** For each replacement. */
  readonly ends: readonly Ends[];
}

/** The neighbours that are needed whole, since a replacement has no shared end on their side. */
export function marginPages({ replacements, ends }: ChangedPages): number[] {
  return replacements.flatMap(({ from, to }, at) => [
    ...(ends[at][0] > 0 ? [] : [from - 1]),
    ...(ends[at][1] > 0 ? [] : [to]),
  ]);
}

export function sharedEnds({ pages, bytes }: Replacement): Ends {
  const atStart = sharedPrefix(pages[0].source, bytes);
  const last = pages[pages.length - 1].source;
  const atEnd = Math.min(
    sharedSuffix(last, bytes),
    bytes.length - atStart,
    last.length - (pages.length === 1 ? atStart : 0),
  );
  const usable = (length: number): number => (length >= 1.5 * MARGIN_BYTES ? length - MARGIN_BYTES : 0);
  return [usable(atStart), usable(atEnd)];
}

/** Widens each replacement by a page on any side where the edit is close to its edge, and joins those that then overlap. */
export function withMargins(
  store: Store,
  headers: readonly PageHeader[],
  replacements: readonly Replacement[],
): Replacement[] {
  const groups: { from: number; to: number; parts: Replacement[] }[] = [];
  const unchanged = (index: number): Replacement => {
    const page = load(store, headers[index]);
    return { from: index, to: index + 1, pages: [page], bytes: page.source };
  };
  for (const [at, replacement] of replacements.entries()) {
    const [atStart, atEnd] = sharedEnds(replacement);
    const from = atStart === 0 ? Math.max(0, replacement.from - 1) : replacement.from;
    const to = atEnd === 0 ? Math.min(headers.length, replacement.to + 1) : replacement.to;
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
    if (parts.length === 1) return parts[0];
    return {
      from,
      to,
      pages: parts.flatMap(({ pages }) => pages),
      bytes: Buffer.concat(parts.map(({ bytes }) => bytes)),
    };
  });
}
