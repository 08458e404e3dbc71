import { type Catalog, type Dialect, definitionOf, type MergedParts, nextNumber, prune } from "../dialect.js";
import { Item, localName, setOf } from "../item.js";
import { readOpenDocument } from "../reading/opendocument.js";
import { fromGrid, TAIL_START, toGrid } from "./opendocument-sheet.js";

const NOISE = setOf("automatic-styles soft-page-break changed-region");
const CACHED = setOf(
  "page-number page-count date time font-face-decls table-column calculation-settings sequence-decls",
);
const NOISY_ATTRIBUTES = setOf(`officeooo:rsid officeooo:paragraph-rsid xml:id calcext:value-type ${TAIL_START}`);
const FORMULA_RESULT = /^(value-type|(|date-|time-|boolean-|string-)value|currency)$/;
const CHANGE_MARKS = setOf("change change-start change-end");

const AUTOMATIC_STYLES: Catalog = {
  equals: "shared",
  holder: (user) => user.root()?.child("automatic-styles"),
  entries: (holder) => new Map(holder.items().map((style) => [style.get("name") ?? "", style])),
  freshId: (taken) => `X${nextNumber([...taken].map((name) => name.replace(/^X/, "")))}`,
  add(root, style, id): void {
    const place = root.children.findIndex(
      (child) => typeof child !== "string" && ["master-styles", "body"].includes(child.local),
    );
    if (!root.child("automatic-styles")) root.children.splice(place, 0, root.sibling("automatic-styles"));
    root.child("automatic-styles")?.children.push(style.set("name", id));
  },
};

const TRACKED_CHANGES: Catalog = {
  equals: "distinct",
  holder: (user) => user.root()?.child("body", "text", "tracked-changes"),
  entries: (holder) =>
    new Map(holder.items().map((region) => [region.attributes.get("text:id") ?? region.get("id") ?? "", region])),
  freshId: (taken) => `xc${nextNumber([...taken].map((name) => name.replace(/^xc/, "")))}`,
  add(root, region, id): void {
    const text = root.child("body", "text");
    if (!text?.child("tracked-changes")) text?.children.unshift(region.sibling("tracked-changes"));
    region.put("xml:id", id).put("text:id", id);
    text?.child("tracked-changes")?.children.push(region);
  },
};

function catalog(_item: Item, name: string): Catalog | undefined {
  if (name.endsWith(":change-id")) return TRACKED_CHANGES;
  return /(?<!parent-|next-)style-name$|page-layout-name$|style-override$/.test(name) ? AUTOMATIC_STYLES : undefined;
}

/** Calc notes down the range that was last sorted, though nobody named it or gave it a filter. */
function isLastSort(range: Item): boolean {
  return (
    range.get("name")?.startsWith("__Anonymous_Sheet_DB__") === true && range.get("display-filter-buttons") !== "true"
  );
}

function prepare(root: Item): void {
  root.walk((item, parent) => {
    const isResult = parent?.local === "table-cell" && parent.get("formula") !== undefined && item.local === "p";
    if (item.local === "database-ranges" && item.items().every(isLastSort)) item.standing = "cached";
    // A date that an author fixed is text like any other.
    if ((CACHED.has(item.local) && item.get("fixed") !== "true" && !item.name.startsWith("dc:")) || isResult)
      item.standing = "cached";
    if (NOISE.has(item.local) || item.local === "tracked-changes" || parent?.local === "automatic-styles")
      item.standing = "noise";
  });
  for (const table of root.child("body", "spreadsheet")?.items("table") ?? []) toGrid(table);
}

/** Whether an automatic style only records in which save its text was typed. */
function addsNothing(style: Item): boolean {
  const saysNothing = (properties: Item): boolean =>
    properties.children.length === 0 &&
    [...properties.attributes].every(([name, value]) => meaning(properties, name, value) === undefined);
  const isPlain = [...style.attributes.keys()].every((name) => /:(name|family|parent-style-name)$/.test(name));
  return style.local === "style" && isPlain && style.items().every(saysNothing);
}

function meaning(item: Item, name: string, value: string): string | undefined {
  const local = localName(name);
  const isOwnName =
    /^(name|id)$/.test(local) && (item.standing === "noise" || /^(note|annotation|annotation-end)$/.test(item.local));
  const isLaidOut = /^number-(rows|columns)-repeated$/.test(local) && item.local !== "table-column";
  if (NOISY_ATTRIBUTES.has(name) || isOwnName || isLaidOut) return undefined;
  // LibreOffice refuses a document whose parts and manifest do not all state the same version, so ours stays.
  if (name === "office:version") return undefined;
  if (local === "text-position" && value === "") return undefined;
  if (local === "continue-list") return "continued";
  if (local === "href") return item.part.document.part(value)?.hash() ?? value;
  if (FORMULA_RESULT.test(local) && item.get("formula") !== undefined) return undefined;
  if (item.local === "table-row-properties" && local === "row-height" && item.get("use-optimal-row-height") === "true")
    return undefined;
  const style = local.endsWith("style-name") ? definitionOf(item, name) : undefined;
  const named = style && addsNothing(style) ? style.get("parent-style-name") : value;
  return local === "style-name" && named === "Default" ? undefined : named;
}

function columns(item: Item): number | undefined {
  if (item.local !== "table" || item.child("#rows")) return undefined;
  return item
    .items("table-column")
    .reduce((sum, column) => sum + Number(column.get("number-columns-repeated") ?? 1), 0);
}

function finish(merged: MergedParts): void {
  for (const root of merged.roots()) {
    for (const table of root.child("body", "spreadsheet")?.items("table") ?? []) fromGrid(table);
    const [changeIds, ids] = [new Set<string | undefined>(), new Set<string | undefined>()];
    root.walk((item) => {
      if (CHANGE_MARKS.has(item.local)) changeIds.add(item.get("change-id"));
      if (ids.has(item.attributes.get("xml:id"))) item.put("xml:id", undefined);
      ids.add(item.attributes.get("xml:id"));
    });
    prune(
      root,
      (item) => item.local !== "changed-region" || changeIds.has(item.attributes.get("text:id") ?? item.get("id")),
    );
    const unreferred = root.find("note-ref").length > 0 ? [] : root.find("note");
    for (const [at, note] of unreferred.entries()) note.set("text:id", `ftn${at}`);
  }
  // LibreOffice trusts the results that its own saves have cached, and works out those of any other program again.
  const hasFormulas = merged.roots().some((root) => root.find("table-cell").some((cell) => cell.get("formula")));
  const meta = hasFormulas ? merged.ours.part("meta.xml") : undefined;
  const generator = meta && merged.edit(meta)?.child("meta", "generator");
  if (generator) generator.children = ["xvc"];
}

function typedCell(cell: Item, text: string): Item {
  const typed = cell.sibling("table-cell").set("table:style-name", cell.get("style-name"));
  if (text.startsWith("=")) return typed.set("table:formula", `of:${text}`);
  if (text === "") return typed;
  const isNumber = /^-?\d+(\.\d+)?$/.test(text);
  typed.set("office:value-type", isNumber ? "float" : "string").set("office:value", isNumber ? text : undefined);
  return typed.with([new Item(cell.part, "text:p", new Map(), [text])]);
}

export const OPEN_DOCUMENT: Dialect = {
  prose: setOf("text:p text:h text:span text:a"),
  paragraphs: setOf("p h"),
  wrappers: setOf("span a"),
  properties: new Set(),
  atomic: setOf("enhanced-geometry"),
  independent: setOf("style font-face page frame custom-shape connector named-range table master-page"),
  identities: {
    style: ["name", "family"],
    "font-face": ["name"],
    "named-range": ["name"],
    "master-page": ["name"],
    table: ["name"],
  },
  prepare,
  meaning,
  catalog,
  columns,
  addresses: (item) =>
    item.get("formula") ??
    item.get("cell-range-address") ??
    (isLastSort(item) ? undefined : item.get("target-range-address")) ??
    item.get("end-cell-address"),
  finish,
  run: (_paragraph, text) => [text],
  typedCell,
  read: readOpenDocument,
};
