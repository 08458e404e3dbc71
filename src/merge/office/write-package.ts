// Turns a merged document into the parts of its package, with the lists of those parts made to fit.
import { posix } from "node:path";
import { type OfficeDocument, relationshipsName } from "../../office/document.js";
import { housekeepingOf } from "../../office/housekeeping.js";
import { Item } from "../../office/item.js";
import type { Result, ResultPart } from "./result.js";

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const [CONTENT_TYPES, MANIFEST] = ["[Content_Types].xml", "META-INF/manifest.xml"];
const RELATIONSHIPS = new Map([["xmlns", "http://schemas.openxmlformats.org/package/2006/relationships"]]);

function bytesOf(root: Item): Buffer {
  return Buffer.from(DECLARATION + root.write());
}

/** Declares on a root the prefixes that their root does, since what came from there may use them. */
function declarePrefixes(root: Item, other: Item | undefined): void {
  for (const [name, value] of other?.attributes ?? [])
    if (name.startsWith("xmlns") && !root.attributes.has(name)) root.put(name, value);
  const ignorable = [root, other].flatMap((own) => own?.attributes.get("mc:Ignorable")?.split(" ") ?? []);
  if (ignorable.length > 0) root.put("mc:Ignorable", [...new Set(ignorable)].join(" "));
}

/** Undefined if ours are as they should be. */
function relationshipsOf(result: Result, { name, links, source }: ResultPart): Buffer | undefined {
  const before = source.document === result.ours ? source.relationships() : new Map();
  if (links.size === before.size && [...links].every(([id, link]) => before.get(id) === link)) return undefined;
  const items = [...links].map(([id, { item, target }]) => {
    const path = target && posix.relative(posix.dirname(`/${name}`), `/${result.partFor(target).name}`);
    return new Item(source, "Relationship", item.attributes).set("Id", id).set("Target", path ?? item.get("Target"));
  });
  return bytesOf(new Item(source, "Relationships", RELATIONSHIPS, items));
}

/** Our index of the parts, less those that went, and with their entries for those that came. */
function indexOf(
  { ours, theirs }: Result,
  added: readonly ResultPart[],
  names: ReadonlySet<string>,
): [string, Buffer] | undefined {
  const [indexName, attribute, prefix] = ours.part(CONTENT_TYPES)
    ? [CONTENT_TYPES, "PartName", "/"]
    : [MANIFEST, "full-path", ""];
  const entriesIn = (document: OfficeDocument): Item[] => document.part(indexName)?.root()?.items() ?? [];
  const nameIn = (entry: Item): string => entry.get(attribute)?.slice(prefix.length) ?? "";
  const isFolderInUse = (name: string): boolean => name.endsWith("/") && [...names].some((own) => own.startsWith(name));
  const isGone = (name: string): boolean => ours.part(name) !== undefined && !names.has(ours.part(name)?.name ?? "");
  const kept = entriesIn(ours).filter((entry) => !isGone(nameIn(entry)));
  const isNew = (entry: Item): boolean =>
    !kept.some(
      (own) =>
        nameIn(own) === nameIn(entry) && own.get("Extension")?.toLowerCase() === entry.get("Extension")?.toLowerCase(),
    );
  const brought = entriesIn(theirs).flatMap((entry) => {
    const part = added.find(({ source }) => source.name.toLowerCase() === nameIn(entry).toLowerCase());
    if (part) return entry.with([]).set(attribute, prefix + part.name);
    const extension = entry.get("Extension")?.toLowerCase();
    const isNeeded = extension
      ? added.some(({ name }) => name.toLowerCase().endsWith(`.${extension}`))
      : isFolderInUse(nameIn(entry));
    return isNeeded && isNew(entry) ? entry : [];
  });
  const root = ours.part(indexName)?.root();
  if (!root || (brought.length === 0 && kept.length === root.items().length)) return undefined;
  const [defaults, others] = [true, false].map((isDefault) =>
    [...kept, ...brought].filter(({ local }) => (local === "Default") === isDefault),
  );
  return [indexName, bytesOf(root.with([...defaults, ...others]))];
}

/** `dropped` are the names of our parts that are no longer used. */
export function writePackage(result: Result, kept: readonly ResultPart[], dropped: readonly string[]): Buffer {
  const parts = new Map(result.ours.source.parts);
  for (const name of dropped) for (const own of [name, relationshipsName(name)]) parts.delete(own);
  for (const part of kept) {
    const { name, root, source, versions } = part;
    if (root) for (const version of versions.parts.slice(1)) declarePrefixes(root, version?.root());
    if (name !== "") parts.set(name, root ? bytesOf(root) : source.bytes);
    const relationships = relationshipsOf(result, part);
    if (relationships) parts.set(relationshipsName(name), relationships);
  }
  const added = kept.filter(({ name }) => name !== "" && !result.ours.part(name) && housekeepingOf(name) !== "index");
  const index = indexOf(result, added, new Set(parts.keys()));
  return result.ours.source.rebuilt(index ? parts.set(...index) : parts);
}
