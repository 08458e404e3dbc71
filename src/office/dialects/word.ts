import { type Catalog, type Dialect, entriesOf, type MergedParts, makeUnique, nextNumber, prune } from "../dialect.js";
import type { Part } from "../document.js";
import { type Item, localName, setOf } from "../item.js";
import { readWordDocument } from "../reading/word.js";

const NOISE = setOf("proofErr lastRenderedPageBreak rsid rsids latentStyles num abstractNum numIdMacAtCleanup comment");
const CACHED = setOf("tblGrid lang noProof webHidden");
const NOISY_ATTRIBUTES = /^(rsid.*|paraId|textId|anchorId|editId|hint|tentative|durableId|gfxdata|dateUtc)$/;
/** Bookmarks that Word sets and renames by itself. */
const AUTOMATIC_BOOKMARK = / (_GoBack|_Hl[kt]\d+)$/;
const REVISIONS = setOf(
  "ins del moveFrom moveTo rPrChange pPrChange sectPrChange tblPrChange tblPrExChange trPrChange tcPrChange tblGridChange cellIns cellDel cellMerge numberingChange",
);
const RANGE = /^(bookmark|moveFromRange|moveToRange)(Start|End)$/;
const PAGE_FIELD = /^\s*(PAGEREF|PAGE|NUMPAGES)\b/;

function catalogOf(kind: string, element: string, idName: string, equals: Catalog["equals"]): Catalog {
  return {
    equals,
    holder: (user) => user.document.main.related(kind)[0]?.root(),
    entries: (holder) => new Map(holder.items(element).map((item) => [item.get(idName) ?? "", item])),
    freshId: nextNumber,
    add(root, definition, id): void {
      // All abstract numberings must stand before the first concrete one.
      const last = root.children.findLastIndex(
        (child) => typeof child !== "string" && [element, "abstractNum", "numPicBullet"].includes(child.local),
      );
      root.children.splice(last + 1, 0, definition.set(idName, id));
    },
  };
}

const NOTES = {
  footnote: catalogOf("footnotes", "footnote", "id", "single-use"),
  endnote: catalogOf("endnotes", "endnote", "id", "single-use"),
  comment: catalogOf("comments", "comment", "id", "distinct"),
};
const LISTS = catalogOf("numbering", "num", "numId", "distinct");
const LIST_STYLES = catalogOf("numbering", "abstractNum", "abstractNumId", "shared");

/** By the element whose `id` or `val` refers to them. */
const CATALOGS = new Map<string, Catalog>([
  ["footnoteReference", NOTES.footnote],
  ["endnoteReference", NOTES.endnote],
  ["commentReference", NOTES.comment],
  ["commentRangeStart", NOTES.comment],
  ["commentRangeEnd", NOTES.comment],
  ["numId", LISTS],
  ["abstractNumId", LIST_STYLES],
]);

/** The names of a part's bookmarks and moves, by their ids. */
function rangeNames(part: Part): Map<string | undefined, string> {
  return rangeNamesUnder(part.root());
}

function rangeNamesUnder(root: Item | undefined): Map<string | undefined, string> {
  const names = new Map<string | undefined, string>();
  root?.walk(
    (item) => RANGE.exec(item.local)?.[2] === "Start" && names.set(item.get("id"), `${item.local} ${item.get("name")}`),
  );
  return names;
}

function prepare(root: Item): void {
  const names = rangeNamesUnder(root);
  root.walk((item) => {
    const { local } = item;
    const isNote =
      (local === "footnote" || local === "endnote") && root.local === `${local}s` && item.get("type") === undefined;
    const bookmark = local.startsWith("bookmark") ? (names.get(item.get("id")) ?? "") : "";
    if (NOISE.has(local) || isNote || AUTOMATIC_BOOKMARK.test(bookmark)) item.standing = "noise";
    if (CACHED.has(local) || bookmark.includes(" _Toc")) item.standing = "cached";
  });
  markPageNumbers(root);
}

/** A field runs from its start, through its code and its result, to its end. */
function markPageNumbers(root: Item): void {
  const fields: { code: string; showsResult: boolean }[] = [];
  root.walk((item) => {
    const { local } = item;
    const [field, step] = [fields.at(-1), local === "fldChar" ? item.get("fldCharType") : undefined];
    if (step === "begin") fields.push({ code: "", showsResult: false });
    else if (step === "end") fields.pop();
    else if (field && step === "separate") field.showsResult = true;
    else if (field && local === "instrText") field.code += item.text();
    else if (field?.showsResult && local === "t" && PAGE_FIELD.test(field.code)) item.standing = "cached";
    if (local === "instrText" && item.text().includes("_Toc")) item.standing = "cached";
  });
}

function meaning(item: Item, name: string, value: string): string | undefined {
  const local = localName(name);
  if (local === "paraId" && item.local.startsWith("comment")) return value;
  if (NOISY_ATTRIBUTES.test(local)) return undefined;
  if (local === "anchor") return value.replace(/^_Toc\d+/, "_Toc");
  if (local === "id" && RANGE.test(item.local)) return item.part.memo(rangeNames).get(value);
  const isOwnNumber = item.standing === "noise" && /^(id|numId|abstractNumId)$/.test(local);
  return isOwnNumber || (local === "id" && (REVISIONS.has(item.local) || item.local === "docPr")) ? undefined : value;
}

function rangeIds(part: Part): { byName: Map<string, string | undefined>; next: number } {
  const names = part.memo(rangeNames);
  return { byName: new Map([...names].map(([id, name]) => [name, id])), next: Number(nextNumber(names.keys())) };
}

/** A bookmark may begin in one of our paragraphs and end in one of theirs, so both ends go by its name. */
function renumbered(item: Item, name: string, ours: Part | undefined): string | undefined {
  if (!ours || localName(name) !== "id" || !RANGE.test(item.local)) return undefined;
  const [{ byName, next }, id] = [ours.memo(rangeIds), item.get("id")];
  return byName.get(item.part.memo(rangeNames).get(id) ?? "") ?? String(next + Number(id));
}

/** Leaves each range with one start and one end after it. */
function mendRanges(root: Item): void {
  const starts = new Map<string | undefined, { item: Item; parent: Item | undefined; isEnded: boolean }>();
  const strays = new Set<Item>();
  root.walk((item, parent) => {
    const [end, start] = [RANGE.exec(item.local)?.[2], starts.get(item.get("id"))];
    if (end === "Start" && !start) starts.set(item.get("id"), { item, parent, isEnded: false });
    else if (end === "End" && start && !start.isEnded) start.isEnded = true;
    else if (end) strays.add(item);
  });
  prune(root, (item) => !strays.has(item));
  for (const { item, parent, isEnded } of starts.values()) {
    const end = item.sibling(item.local.replace("Start", "End")).set(item.attributeNamed("id") ?? "id", item.get("id"));
    if (!isEnded) parent?.children.splice(parent.children.indexOf(item) + 1, 0, end);
  }
}

/** Drops our notes and comments whose marks are gone, and the ends of ranges that have lost their comment. */
function dropUnusedNotes(merged: MergedParts): void {
  const { main } = merged.ours;
  const users = [main, ...["footnotes", "endnotes"].flatMap((kind) => main.related(kind))];
  const written = (part: Part): Item | undefined => merged.roots().find((root) => root.part === part) ?? part.root();
  for (const [kind, catalog] of Object.entries(NOTES)) {
    const usedIn = (rootOf: (part: Part) => Item | undefined): Set<string | undefined> =>
      new Set(users.flatMap((part) => rootOf(part)?.find(`${kind}Reference`) ?? []).map((mark) => mark.get("id")));
    const [before, after] = [usedIn((part) => part.root()), usedIn(written)];
    const isGone = (item: Item): boolean => before.has(item.get("id")) && !after.has(item.get("id"));
    const holder = [...entriesOf(catalog, main).values()].some(isGone) ? catalog.holder(main) : undefined;
    if (!holder) continue;
    for (const root of [merged.edit(holder.part), merged.edit(main)])
      if (root) prune(root, (item) => (item.local !== kind && CATALOGS.get(item.local) !== catalog) || !isGone(item));
  }
}

function finish(merged: MergedParts): void {
  dropUnusedNotes(merged);
  const [revisions, drawings]: Item[][] = [[], []];
  for (const root of merged.roots()) {
    mendRanges(root);
    const paragraphIds = new Set<string | undefined>();
    root.walk((item) => {
      if (REVISIONS.has(item.local) || RANGE.exec(item.local)?.[2] === "Start") revisions.push(item);
      if (item.local === "docPr") drawings.push(item);
      if (["t", "delText"].includes(item.local) && /^\s|\s$/.test(item.text())) item.put("xml:space", "preserve");
      if (item.local !== "p" && item.local !== "tr") return;
      if (paragraphIds.has(item.get("paraId"))) item.set("paraId", undefined);
      paragraphIds.add(item.get("paraId"));
    });
  }
  // Ranges come first, so that it is a revision, which has no other end, that gets a new number.
  const numbered = revisions.filter((item) => item.get("id") !== undefined);
  const ranges = [
    ...new Map(numbered.filter((item) => !REVISIONS.has(item.local)).map((item) => [item.get("id"), item])).values(),
  ];
  makeUnique([...ranges, ...numbered.filter((item) => REVISIONS.has(item.local))], "id");
  makeUnique(drawings, "id");
}

export const WORD: Dialect = {
  paragraphs: setOf("p"),
  wrappers: setOf("r t delText hyperlink ins del moveFrom moveTo smartTag"),
  properties: setOf("pPr rPr smartTagPr"),
  atomic: setOf("numPr oMath"),
  independent: setOf("style font person commentEx commentId commentExtensible"),
  identities: { style: ["styleId"], font: ["name"], person: ["author"], commentEx: ["paraId"], commentId: ["paraId"] },
  prepare,
  meaning,
  catalog: (item, name) => (/^(id|val)$/.test(localName(name)) ? CATALOGS.get(item.local) : undefined),
  columns: (item) => (item.local === "tbl" ? item.child("tblGrid")?.items("gridCol").length : undefined),
  renumbered,
  finish,
  run: (paragraph, text) => [paragraph.sibling("r", [paragraph.sibling("t", [text])])],
  read: readWordDocument,
};
