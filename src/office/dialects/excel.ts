import { type Catalog, type Dialect, type MergedParts, makeUnique, nextNumber } from "../dialect.js";
import { type Item, localName, setOf } from "../item.js";
import { readWorkbook } from "../reading/excel.js";
import { fromGrid, STRING_NUMBER, toGrid } from "./excel-sheet.js";

/** The lists of a style sheet, in the order in which they must stand. */
const STYLE_LISTS = ["numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"];
const NOISE = setOf(
  "dimension selection fileVersion calcPr revisionPtr bookViews si numFmts fonts fills borders cellStyleXfs cellXfs dxfs",
);
const NOISY_ATTRIBUTES = setOf(
  "spans dyDescent count uniqueCount uid tabSelected topLeftCell activePane zoomScale zoomScaleNormal ca",
);
/** Number formats below this are built in. */
const FIRST_OWN_FORMAT = 164;

function styleList(list: string, idName?: string): Catalog {
  return {
    equals: "shared",
    holder(user): Item | undefined {
      return user.document.main.related("styles")[0]?.root()?.child(list);
    },
    entries: (holder) => new Map(holder.items().map((item, at) => [(idName && item.get(idName)) ?? String(at), item])),
    freshId: (taken) => (idName ? nextNumber([...taken, String(FIRST_OWN_FORMAT - 1)]) : String(taken.size)),
    add(root, definition, id): void {
      const earlier = STYLE_LISTS.slice(0, STYLE_LISTS.indexOf(list));
      const place =
        root.children.findLastIndex((child) => typeof child !== "string" && earlier.includes(child.local)) + 1;
      if (!root.child(list)) root.children.splice(place, 0, root.sibling(list).set("count", 0));
      root.child(list)?.children.push(idName ? definition.set(idName, id) : definition);
    },
  };
}

const STRINGS: Catalog = {
  equals: "shared",
  holder: (user) => user.document.main.related("sharedStrings")[0]?.root(),
  entries: (holder) => new Map(holder.items("si").map((item, at) => [String(at), item])),
  freshId: (taken) => String(taken.size),
  add: (root, definition) => root.children.splice(root.child("extLst") ? -1 : root.children.length, 0, definition),
};
const [CELL_FORMATS, DIFFERENCES] = [styleList("cellXfs"), styleList("dxfs")];
const BY_ATTRIBUTE = new Map<string, Catalog>([
  [STRING_NUMBER, STRINGS],
  ["fontId", styleList("fonts")],
  ["fillId", styleList("fills")],
  ["borderId", styleList("borders")],
  ["xfId", styleList("cellStyleXfs")],
  ["numFmtId", styleList("numFmts", "numFmtId")],
]);

function catalog({ local }: Item, name: string): Catalog | undefined {
  if ((name === "s" && (local === "c" || local === "row")) || (name === "style" && local === "col"))
    return CELL_FORMATS;
  return /dxfId$/i.test(name) ? DIFFERENCES : local === "numFmt" ? undefined : BY_ATTRIBUTE.get(name);
}

function prepare(root: Item): void {
  const sheetData = root.child("sheetData");
  for (const item of [...root.items(), ...(root.child("sheetViews")?.find("selection") ?? [])]) {
    if (NOISE.has(item.local) || item.child("Choice", "absPath")) item.standing = "noise";
    if (item.local === "sheetViews" || item.local === "sheetFormatPr") item.standing = "cached";
  }
  if (root.local === "chartSpace")
    for (const item of [...root.find("numCache"), ...root.find("strCache")]) item.standing = "cached";
  if (sheetData) toGrid(sheetData);
}

function meaning(item: Item, name: string, value: string): string | undefined {
  const { local } = item;
  if (local === "c") {
    const isImplied =
      (name === "t" && (value === "n" || item.child("f") !== undefined)) || (name === "s" && value === "0");
    return name === "r" || isImplied ? undefined : value;
  }
  // Unless someone set it, a row's height follows from its content.
  if (local === "row" && (name === "r" || (name === "ht" && !/^(1|true)$/.test(item.get("customHeight") ?? ""))))
    return undefined;
  const isOwnNumber = (local === "numFmt" && name === "numFmtId") || (local === "sheet" && name === "sheetId");
  return isOwnNumber || NOISY_ATTRIBUTES.has(localName(name)) ? undefined : value;
}

function addresses(item: Item): string | undefined {
  if (item.local === "c") return item.child("f")?.text();
  if (/^(definedName|f|formula[12]?|sqref|from|to|brk)$/.test(item.local)) return item.text();
  return item.standing === "content" ? (item.get("ref") ?? item.get("sqref")) : undefined;
}

function finish(merged: MergedParts): void {
  const { base, ours, theirs } = merged;
  // A sheet that one side saved with other values may hold some that are out of date now.
  const isUntouched = (name: string): boolean =>
    new Set([base, ours, theirs].map((own) => own?.part(name)?.hash())).size === 1;
  for (const sheet of ours.main.related("worksheet"))
    if (!isUntouched(sheet.name) && sheet.root()?.find("f").length) merged.edit(sheet);
  const sheets = [ours, theirs].flatMap((own) => own.main.related("worksheet").flatMap((sheet) => sheet.root() ?? []));
  const hasFormulas = merged.roots().some((root) => root.local === "worksheet" && root.find("f").length > 0);
  const calculation =
    hasFormulas && ours.main.root()?.child("calcPr") ? merged.edit(ours.main)?.child("calcPr") : undefined;
  calculation?.set("fullCalcOnLoad", 1);
  for (const root of merged.roots()) {
    if (root.local === "worksheet") fromGrid(root, sheets);
    if (root.local === "sst") root.set("count", undefined).set("uniqueCount", root.items("si").length);
    for (const list of root.items()) if (list.attributes.has("count")) list.set("count", list.items().length);
    mendSheetList(root);
  }
}

function mendSheetList(root: Item): void {
  const listed = root.child("sheets")?.items() ?? [];
  makeUnique(listed, "sheetId");
  for (const view of root.child("bookViews")?.items() ?? [])
    for (const name of ["activeTab", "firstSheet"]) if (Number(view.get(name)) >= listed.length) view.set(name, 0);
}

function typedCell(cell: Item, text: string): Item {
  const typed = cell.sibling("c").set("s", cell.get("s"));
  if (text.startsWith("=")) return typed.with([cell.sibling("f", [text.slice(1)])]);
  if (/^-?\d+(\.\d+)?$/.test(text)) return typed.with([cell.sibling("v", [text])]);
  return text === ""
    ? typed
    : typed.with([cell.sibling("is", [cell.sibling("t", [text]).set("xml:space", "preserve")])]).set("t", "inlineStr");
}

export const EXCEL: Dialect = {
  paragraphs: setOf("p"),
  wrappers: setOf("r t"),
  properties: setOf("pPr rPr endParaRPr"),
  atomic: setOf("cols comments conditionalFormatting"),
  independent: setOf("sheet definedName cellStyle hyperlink twoCellAnchor oneCellAnchor"),
  identities: { sheet: ["name"], definedName: ["name", "localSheetId"], cellStyle: ["name"], hyperlink: ["ref"] },
  prepare,
  meaning,
  catalog,
  columns: () => undefined,
  addresses,
  finish,
  run: (paragraph, text) => [paragraph.sibling("r", [paragraph.sibling("t", [text])])],
  typedCell,
  read: readWorkbook,
};
