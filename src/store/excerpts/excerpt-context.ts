// An excerpt leaves pages out, yet some of them affect how the rest is read: a DOCTYPE or an `xmlns` further up, or text
// that makes an element mixed content. These functions find such pages without reading them all.
import { Kind } from "../../xml/events.js";
import { scanXml } from "../../xml/scan.js";
import { loadPage, type PageHeader } from "../pages/page-reader.js";
import { openElements } from "../pages/structure.js";
import { type OmittedPage, readOmitted } from "../read/marked-tree.js";
import type { Store } from "../store.js";
import type { Replacement } from "./page-alignment.js";

/** The pages with the start tags of the elements that the replacements lie in. */
export function startTagPages(headers: readonly PageHeader[], replacements: readonly Replacement[]): number[] {
  const found = new Set<number>();
  for (const { from, pages } of replacements) {
    let depth = openElements(pages[0].structure).length;
    for (let index = from - 1; index >= 0 && depth > 0; index--) {
      if (headers[index].floor < depth) found.add(index);
      depth = Math.min(depth, headers[index].floor);
    }
  }
  return [...found];
}

/** The pages from the first to the one where the root element starts. That is one page, unless comments fill it. */
function prologPages(store: Store, headers: readonly PageHeader[]): number[] {
  const startsRoot = (index: number): boolean => {
    if (index === headers.length - 1 || headers[index + 1].floor > 0) return true;
    const { kinds, count } = scanXml(loadPage(store, headers[index]).source, { midFile: index > 0 });
    return kinds.subarray(0, count).includes(Kind.Start);
  };
  const pages = [0];
  while (!startsRoot(pages.length - 1)) pages.push(pages.length);
  return pages;
}

/** What a start tag can hold that changes the meaning of later pages. */
const DECLARES_FOR_ALL = /xmlns|xml:space/;

/** The pages of an XML file without which the replacements could be misread. */
export function contextPages(
  store: Store,
  headers: readonly PageHeader[],
  replacements: readonly Replacement[],
): number[] {
  const declaring = startTagPages(headers, replacements).filter((index) =>
    DECLARES_FOR_ALL.test(loadPage(store, headers[index]).source.toString("latin1")),
  );
  // The prolog and the root say what is well-formed, and what the format is.
  return [...prologPages(store, headers), ...declaring];
}

/** Whether an element has text of its own on some pages. It is the one at `depth` that is open where they start, or end. */
export function holdText(
  store: Store,
  headers: readonly OmittedPage[],
  depth: number,
  openAt: "start" | "end",
): boolean {
  const backwards = openAt === "end";
  for (const header of (backwards ? headers.toReversed() : headers).filter(({ floor }) => floor <= depth)) {
    const { source, open: openAtStart } = readOmitted(store, header);
    const { kinds, count } = scanXml(source, { midFile: true });
    let hasText = false;
    for (let event = 1, open = openAtStart.length; event < count; event++) {
      hasText ||= open === depth && kinds[event] === Kind.Text;
      if (kinds[event] === Kind.Start) open++;
      else if (kinds[event] === Kind.End && --open < depth) {
        if (!backwards) return hasText;
        // That text was an earlier element's.
        hasText = false;
      }
    }
    if (hasText || header.floor < depth) return hasText;
  }
  return false;
}
