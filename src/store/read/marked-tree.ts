// Pages put together as a tree whose events carry their labels and births. Pages that are of no interest can be left
// out: a stub of a few tags then stands in for them, so that the rest still balances.
import { damaged } from "../../errors.js";
import { type Code, FIRST_CODE } from "../../labels/code.js";
import { childLabel } from "../../labels/vlei.js";
import { LIMITS, pastLimit } from "../../limits.js";
import { firstIndex, once } from "../../util/collections.js";
import { toUtf8 } from "../../xml/encoding.js";
import { scanLines } from "../../xml/events.js";
import { scanXml } from "../../xml/scan.js";
import { DOCUMENT, NONE, Tree } from "../../xml/tree.js";
import type { StoredFile } from "../graph/files.js";
import { eventBits } from "../pages/page-events.js";
import { loadPage, type PageHeader, pagesOf } from "../pages/page-reader.js";
import type { LoadedPage } from "../pages/page-writer.js";
import { decodeStructure, emptyMarks, type Marks, openElements } from "../pages/structure.js";
import type { Store } from "../store.js";

export interface MarkedTree extends Marks {
  readonly tree: Tree;
}

/** A page that is left out, or a portion of one. */
export interface OmittedPage extends PageHeader {
  readonly portion?: Portion;
}

export interface Portion {
  /** Its bytes in the page. */
  readonly from: number;
  readonly to: number;
  /** The elements that are open where it starts. */
  readonly open: readonly { readonly name: string }[];
  /** The start tags that it leaves open, outermost first. A stub has these with their attributes, which rules may ask about. */
  readonly startTags?: readonly StartTag[];
}

export interface StartTag {
  readonly source: string;
  readonly attributes: number;
}

export interface Stub {
  readonly omitted: readonly OmittedPage[];
  /** The end tags that the omitted pages hold, an empty comment, and the start tags that they leave open. */
  readonly source: Buffer;
  /** One for each of its events. Only those of the elements that stay open are true. */
  readonly codes: readonly Code[];
}

export type Part = LoadedPage | Stub;

export function isStub(part: Part): part is Stub {
  return "omitted" in part;
}

export function load(store: Store, header: PageHeader): LoadedPage {
  const { source, structure } = loadPage(store, header);
  return { source, structure, header };
}

/** What is left out of a page, and the elements that are open where that starts. */
export function readOmitted(store: Store, page: OmittedPage): { source: Buffer; open: readonly { name: string }[] } {
  const { source, structure } = loadPage(store, page);
  const { portion } = page;
  return { source: source.subarray(portion?.from, portion?.to), open: portion?.open ?? openElements(structure) };
}

function stubFor(store: Store, omitted: readonly OmittedPage[], next: LoadedPage | undefined, isRaw: boolean): Stub {
  if (isRaw) return { omitted, source: Buffer.from("\n"), codes: [FIRST_CODE] };
  let floor = Number.POSITIVE_INFINITY;
  /** By depth, the start tags that are known in full. */
  const known: (StartTag | undefined)[] = [];
  for (const page of omitted) {
    floor = Math.min(floor, page.floor);
    if (known.length > page.floor) known.length = page.floor;
    page.portion?.startTags?.forEach((tag, at) => {
      known[page.floor + at] = tag;
    });
  }
  const closing = readOmitted(store, omitted[0]).open.slice(floor).reverse();
  const tags = [...closing.map(({ name }) => `</${name}>`), "<!---->"];
  const codes: Code[] = tags.map(() => FIRST_CODE);
  for (const [at, { name, code }] of (next ? openElements(next.structure).slice(floor) : []).entries()) {
    const { source, attributes } = known[floor + at] ?? { source: `<${name}>`, attributes: 0 };
    tags.push(source);
    codes.push(code);
    for (let count = 0; count < attributes; count++) codes.push(FIRST_CODE);
  }
  return { omitted, source: Buffer.from(tags.join("")), codes };
}

/** The pages that are loaded, with a stub for each run of the others. */
export function partsOf(store: Store, file: StoredFile, pages: readonly (LoadedPage | OmittedPage)[]): Part[] {
  const parts: Part[] = [];
  let omitted: OmittedPage[] = [];
  const endRun = (next?: LoadedPage): void => {
    if (omitted.length > 0) parts.push(stubFor(store, omitted, next, file.encoding === null));
    omitted = [];
  };
  for (const page of pages) {
    if ("source" in page) {
      endRun(page);
      parts.push(page);
    } else omitted.push(page);
  }
  endRun();
  return parts;
}

/** The tree of some UTF-8, or of a raw file's lines. */
export function scanTree(bytes: Buffer, isRaw: boolean): Tree | undefined {
  return Tree.from(isRaw ? scanLines(bytes) : scanXml(bytes));
}

export interface Assembled {
  readonly tree: Tree;
  /** The first event of each part, and then the count of all events. */
  readonly starts: readonly number[];
  /** A diff has no use for the labels and births, so they are decoded on demand. */
  marked(): MarkedTree;
}

/** The parts as one tree. */
export function assemble(parts: readonly Part[], encoding: string | null): Assembled {
  const sources = parts.map((part) =>
    encoding === null || isStub(part) ? part.source : toUtf8(part.source, encoding),
  );
  const tree = scanTree(sources.length === 1 ? sources[0] : Buffer.concat(sources), encoding === null);
  if (!tree) throw damaged("a file's pages do not fit together");
  const starts = [1];
  let offset = 0;
  for (const { length } of sources) {
    offset += length;
    starts.push(tree.eventAt(offset));
  }
  return { tree, starts, marked: once(() => ({ tree, ...marksOf(parts, tree, starts) })) };
}

function marksOf(parts: readonly Part[], { kinds, count }: Tree, starts: readonly number[]): Marks {
  const marks = emptyMarks(count);
  for (const [at, part] of parts.entries()) {
    const [from, to] = [starts[at], starts[at + 1]];
    if (isStub(part)) for (const [index, code] of part.codes.entries()) marks.codes[from + index] = code;
    else decodeStructure(part.structure, { kinds, from, to }, marks);
  }
  return marks;
}

export interface PagedTree extends MarkedTree {
  /** The key of the page that holds an event. */
  pageOf(event: number): string | undefined;
}

/** With `keep`, only the pages whose sources it accepts are parsed, and stubs stand in for the others. */
export function readMarkedTree(store: Store, file: StoredFile, keep?: (source: Buffer) => boolean): PagedTree {
  if (file.size > LIMITS.inMemoryBytes) throw pastLimit("inMemoryBytes", file.key);
  const pages = pagesOf(store, file).map((header) => {
    const page = load(store, header);
    return !keep || keep(page.source) ? page : header;
  });
  const parts = partsOf(store, file, pages);
  const { starts, marked } = assemble(parts, file.encoding);
  const pageOf = (event: number): string | undefined => {
    const part = parts[firstIndex(parts.length, (at) => starts[at + 1] > event)];
    return isStub(part) ? undefined : part.header.key;
  };
  return { ...marked(), pageOf };
}

/** An event's DO-VLEI label. */
export function labelOf(marked: MarkedTree, event: number): string {
  return marked.tree
    .path(event)
    .reduce((label, step) => childLabel(label, eventBits(marked.tree.kinds[step], marked.codes[step])), "");
}

/** NONE if no node has the label. */
export function nodeWithLabel(marked: MarkedTree, label: string): number {
  const { tree } = marked;
  let node = DOCUMENT;
  for (const bits of label.split(".")) {
    node =
      [...tree.attributes(node), ...tree.children(node)].find(
        (child) => eventBits(tree.kinds[child], marked.codes[child]) === bits,
      ) ?? NONE;
    if (node === NONE) break;
  }
  return node;
}
