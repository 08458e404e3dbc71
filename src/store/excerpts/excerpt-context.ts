// What the pages that an excerpt leaves out can say about those in it, and how to find that without reading them all.
import { Kind } from "../../xml/events.js";
import { scanXml } from "../../xml/scan.js";
import { loadPage, type PageHead } from "../pages/page-reader.js";
import { openElements } from "../pages/structure.js";
import type { Store } from "../store.js";
import type { Replacement } from "./page-alignment.js";

/** The pages with the start tags of the elements that the replacements lie in. */
export function startTagPages(heads: readonly PageHead[], replacements: readonly Replacement[]): number[] {
  const found = new Set<number>();
  for (const { from, pages } of replacements) {
    let depth = openElements(pages[0].structure).length;
    for (let index = from - 1; index >= 0 && depth > 0; index--) {
      if (heads[index].floor < depth) found.add(index);
      depth = Math.min(depth, heads[index].floor);
    }
  }
  return [...found];
}

/** The pages from the first to the one where the root element starts. That is one page, unless comments fill it. */
function prologPages(store: Store, heads: readonly PageHead[]): number[] {
  const startsRoot = (index: number): boolean => {
    if (index === heads.length - 1 || heads[index + 1].floor > 0) return true;
    const { kinds, count } = scanXml(loadPage(store, heads[index]).source, { midFile: index > 0 });
    return kinds.subarray(0, count).includes(Kind.Start);
  };
  const pages = [0];
  while (!startsRoot(pages.length - 1)) pages.push(pages.length);
  return pages;
}

/** What a prolog or a start tag may say that bears on all that follows it. */
const DECLARES_FOR_ALL = /<!DOCTYPE|xmlns|xml:space|<\?xml[^>]*1\.1/;

/** The pages of an XML file without which the replacements could be misread. */
export function contextPages(store: Store, heads: readonly PageHead[], replacements: readonly Replacement[]): number[] {
  const prolog = prologPages(store, heads);
  const declaring = [...new Set([...prolog, ...startTagPages(heads, replacements)])].filter((index) =>
    DECLARES_FOR_ALL.test(loadPage(store, heads[index]).source.toString("latin1")),
  );
  // What is well-formed outside the root depends on which side of it that is.
  const leavesRoot = replacements.some(({ pages }) => pages.some(({ head }) => head.floor === 0));
  return leavesRoot ? [...declaring, prolog[prolog.length - 1]] : declaring;
}

/** Whether some pages give text to the element that is open at `depth` at their start, or at their end. */
export function holdText(store: Store, heads: readonly PageHead[], depth: number, openAt: "start" | "end"): boolean {
  const backwards = openAt === "end";
  for (const head of (backwards ? heads.toReversed() : heads).filter(({ floor }) => floor <= depth)) {
    const { source, structure } = loadPage(store, head);
    const { kinds, count } = scanXml(source, { midFile: true });
    let hasText = false;
    for (let event = 1, open = openElements(structure).length; event < count; event++) {
      hasText ||= open === depth && kinds[event] === Kind.Text;
      if (kinds[event] === Kind.Start) open++;
      else if (kinds[event] === Kind.End && --open < depth) {
        if (!backwards) return hasText;
        // That text was an earlier element's.
        hasText = false;
      }
    }
    if (hasText || head.floor < depth) return hasText;
  }
  return false;
}
