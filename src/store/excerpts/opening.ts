// Every excerpt needs the prolog and the root's start tag. Taking the whole first page for that would double the work for
// a small change, so where it can, an excerpt takes only the start of that page.
import { FIRST_CODE } from "../../labels/code.js";
import { newlineOffsets } from "../../util/bytes.js";
import { isInsideTag, Kind } from "../../xml/events.js";
import { scanXml } from "../../xml/scan.js";
import { startTagName } from "../pages/page-events.js";
import { loadPage, type PageHeader } from "../pages/page-reader.js";
import { MARGIN_BYTES, PAGE_BYTES } from "../pages/page-sizes.js";
import { openElements } from "../pages/structure.js";
import type { OmittedPage, Stub } from "../read/marked-tree.js";
import type { Store } from "../store.js";

/** A format is recognised by this much of a file. */
const KEPT_BYTES = PAGE_BYTES / 4;

export interface Opening {
  /** It omits nothing, and is a stub only in that its events have no true labels. */
  readonly kept: Stub;
  readonly rest: OmittedPage;
}

/**
 * Cuts an XML file's first page in two. `next` is the next page that the excerpt has. Undefined unless every element but
 * the root is closed on the way there.
 */
export function cutOpening(store: Store, headers: readonly PageHeader[], next: number): Opening | undefined {
  const root = openElements(loadPage(store, headers[next]).structure).at(0);
  if (!root || !headers.slice(1, next).some(({ floor }) => floor === 1)) return undefined;
  const { source } = loadPage(store, headers[0]);
  const events = scanXml(source.subarray(0, KEPT_BYTES + MARGIN_BYTES), { more: true });
  const { kinds, offsets, count } = events;
  const starts: number[] = [];
  let cut = 1;
  for (; cut < count && (offsets[cut] < KEPT_BYTES || starts.length === 0 || isInsideTag(events, cut)); cut++) {
    if (kinds[cut] === Kind.Start) starts.push(cut);
    else if (kinds[cut] === Kind.End) starts.pop();
  }
  if (cut === count) return undefined;
  const kept = source.subarray(0, offsets[cut]);
  const codes = Array.from({ length: cut - 1 }, (_, at) => (at + 1 === starts[0] ? root.code : FIRST_CODE));
  const open = starts.map((start) => ({
    name: startTagName(source.toString("utf8", offsets[start], offsets[start + 1])),
  }));
  // `countNewlines` is quicker only once V8 has optimised it, which one short call does not bring about.
  const newlines = headers[0].newlines - newlineOffsets(kept).length;
  // The rest's floor may be higher, but a later page of the same stub has this one.
  const summary = { ...headers[0], floor: 1, newlines };
  const portion = { from: kept.length, to: source.length, open };
  return { kept: { omitted: [], source: kept, codes }, rest: { ...summary, portion } };
}
