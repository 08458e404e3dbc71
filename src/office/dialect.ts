// What xvc knows of one office program's XML. Elements are named by their local names.
import { cached } from "../util/collections.js";
import type { OfficeDocument, Part } from "./document.js";
import type { Content, Item } from "./item.js";
import type { Block } from "./reading/block.js";

/** Definitions that the text refers to by numbers or names that any save may change, such as shared strings. */
export interface Catalog {
  /** The element whose children they are, as seen from a part that refers to them. */
  holder(user: Part): Item | undefined;
  /** The definitions in that element, by id. */
  entries(holder: Item): ReadonlyMap<string, Item>;
  /** An id that is not among these. */
  freshId(taken: ReadonlySet<string>): string;
  /** Puts a definition under an id into the root of a merged part. */
  add(root: Item, definition: Item, id: string): void;
  /**
   * How definitions that say the same relate. They are "shared" as styles are, "distinct" as two numbered lists are, or
   * "single-use" as footnotes are.
   */
  readonly equals: "shared" | "distinct" | "single-use";
}

/** A merged document that is about to be written. */
export interface MergedParts {
  readonly base: OfficeDocument | undefined;
  readonly ours: OfficeDocument;
  readonly theirs: OfficeDocument;
  /** The roots of the parts that were merged anew. */
  roots(): Item[];
  /** The root of one of our parts as it will be written. It may be changed. */
  edit(part: Part): Item | undefined;
}

export interface Dialect {
  /** The full names of the elements in which even a space between two children is text. */
  readonly prose?: ReadonlySet<string>;
  /** Elements that are merged word by word. */
  readonly paragraphs: ReadonlySet<string>;
  /** Elements that only give some of a paragraph's words a format, a link or a tracked change. */
  readonly wrappers: ReadonlySet<string>;
  /** The children of a paragraph or wrapper that say how it looks. */
  readonly properties: ReadonlySet<string>;
  /** Elements whose parts cannot change apart. */
  readonly atomic: ReadonlySet<string>;
  /** Elements of which both sides may add their own at one place. */
  readonly independent: ReadonlySet<string>;
  /** For elements that have a name of their own among their siblings, the attributes that make it. */
  readonly identities: Readonly<Record<string, readonly string[]>>;

  /** Marks what is noise or cached in a part that has just been read, and lays out its grids. */
  prepare(root: Item): void;
  /** What an attribute says, where that is not just its value. Undefined if it says nothing. */
  meaning(item: Item, name: string, value: string): string | undefined;
  /** The catalog that an attribute refers to. */
  catalog(item: Item, name: string): Catalog | undefined;
  /** For a table, its number of columns. */
  columns(item: Item): number | undefined;
  /** For a formula or a range, the text in which it names cells by their place. */
  addresses?(item: Item): string | undefined;
  /** What an attribute of theirs becomes in our document, where it is an id that is in no catalog. */
  renumbered?(item: Item, name: string, ours: Part | undefined, base: Part | undefined): string | undefined;
  /** Mends what only the merged whole can show, and turns it back into what the program reads. */
  finish(merged: MergedParts): void;
  /** What a paragraph holds for some text that a person typed. */
  run(paragraph: Item, text: string): Content[];
  /** A cell like this one that holds what a person typed. */
  typedCell?(cell: Item, text: string): Item;

  /** The document as its author sees it. */
  read(document: OfficeDocument): Block;
}

export function nextNumber(taken: Iterable<string | undefined>): string {
  let highest = 0;
  for (const id of taken) if (Number(id) > highest) highest = Number(id);
  return String(highest + 1);
}

/** Gives a new number to each item whose attribute has a value that an earlier one has. */
export function makeUnique(items: readonly Item[], attribute: string): void {
  const seen = new Set<string | undefined>();
  let next = Number(nextNumber(items.map((item) => item.get(attribute))));
  for (const item of items) {
    if (seen.has(item.get(attribute))) item.set(attribute, next++);
    seen.add(item.get(attribute));
  }
}

/** Takes the items that fail a test out of all that is under a root. */
export function prune(root: Item, stays: (item: Item) => boolean): void {
  root.walk((item) => {
    item.children = item.children.filter((child) => typeof child === "string" || stays(child));
  });
}

const entriesByHolder = new WeakMap<Item, Map<Catalog, ReadonlyMap<string, Item>>>();

export function entriesOf(catalog: Catalog, user: Part): ReadonlyMap<string, Item> {
  const holder = catalog.holder(user);
  if (!holder) return new Map();
  return cached(
    cached(entriesByHolder, holder, () => new Map()),
    catalog,
    () => catalog.entries(holder),
  );
}

/** The definition that an attribute refers to, if it is of that kind. */
export function definitionOf(item: Item, name: string | undefined): Item | undefined {
  const catalog = name === undefined ? undefined : item.part.document.dialect.catalog(item, name);
  return catalog && entriesOf(catalog, item.part).get(item.attributes.get(name ?? "") ?? "");
}
