import { cached } from "../../util/collections.js";
import { definitionOf } from "../dialect.js";
import type { OfficeDocument } from "../document.js";
import { isRow, placesIn, ROWS } from "../grid.js";
import { type Item, setOf } from "../item.js";
import { piecesOf } from "../pieces.js";
import { addSpan, type Block, block, plainSpans, type Span, wholeText, withoutTrailingBlanks } from "./block.js";
import { formatNamed, imageFormat } from "./formats.js";

const SHAPES = setOf("frame custom-shape g line rect ellipse polygon polyline path connector");
/** A template for an index, which has paragraphs' styles but none of their text. */
const TEMPLATE = /-source$/;

function characterOf(item: Item): string | undefined {
  if (item.local === "s") return " ".repeat(Math.min(Number(item.get("c") ?? 1) || 1, 1000));
  return item.local === "tab" ? "\t" : item.local === "line-break" ? "\n" : undefined;
}

function wrapperFormat(wrapper: Item): string[] {
  return wrapper.local === "a" ? [`link ${wrapper.get("href")}`] : formatNamed(wrapper, "style-name");
}

function trackedChange(mark: Item): string[] {
  const change =
    mark.local === "change-end" ? undefined : definitionOf(mark, mark.attributeNamed("change-id"))?.items()[0];
  const removed = change
    ?.items("p")
    .map((own) => own.text())
    .join(" ");
  return change
    ? [`tracked ${change.local} by ${change.child("change-info", "creator")?.text()}${removed ? ` "${removed}"` : ""}`]
    : [];
}

function paragraph(item: Item, outer: readonly string[]): Block {
  const [spans, children, format]: [Span[], Block[], string[]] = [
    [],
    [],
    [...outer, ...formatNamed(item, "style-name")],
  ];
  for (const { content, wrappers } of piecesOf(item)) {
    const look = wrappers.flatMap(wrapperFormat);
    if (typeof content === "string") addSpan(spans, content.replace(/[ \t\n]+/g, " "), look);
    else if (content.standing !== "content") continue;
    else if (content.local.startsWith("change")) format.push(...trackedChange(content));
    else if (SHAPES.has(content.local) || content.local === "note" || content.local === "annotation")
      children.push(...blocksOf(content, []));
    else addSpan(spans, characterOf(content) ?? content.text(), look);
  }
  const level = item.local === "h" ? Number(item.get("outline-level") ?? 1) : undefined;
  return block(level && spans.length > 0 ? "heading" : "p", item, { level, spans, format, children });
}

function shape(item: Item): Block {
  const image = item.child("image");
  const box = ["x", "y", "width", "height"].flatMap((name) => formatNamed(item, name));
  const format = [
    ...imageFormat(item.part.document.part(image?.get("href") ?? "")?.hash()),
    ...box,
    ...formatNamed(item, "style-name"),
  ];
  const children = blocksIn(item, []);
  return block(image && !children.length ? "picture" : "shape", item, { name: item.get("name"), format, children });
}

function blocksOf(item: Item, outer: readonly string[]): Block[] {
  const { local } = item;
  if (item.standing === "noise" || TEMPLATE.test(local)) return [];
  if (local === "p" || local === "h")
    return item.children.length === 0 && outer.includes("caption") ? [] : [paragraph(item, outer)];
  if (SHAPES.has(local)) return [shape(item)];
  if (local === "annotation")
    return [block("comment", item, { name: item.child("creator")?.text(), children: blocksIn(item, []) })];
  if (local === "note" || local === "notes")
    return [block("note", item, { children: blocksIn(item, []) })].filter((note) => wholeText(note) !== "");
  const kind = ({ table: "table", "table-row": "row", "table-cell": "cell", page: "slide" } as const)[local as "table"];
  if (typeof kind !== "string")
    return blocksIn(
      item,
      local === "list" ? [`list level ${outer.length + 1}`, ...outer] : local === "image" ? ["caption"] : outer,
    );
  const title = item
    .items("frame")
    .find((frame) => frame.get("class") === "title")
    ?.text();
  return [block(kind, item, { name: title, format: formatNamed(item, "style-name"), children: blocksIn(item, []) })];
}

function blocksIn(holder: Item, outer: readonly string[]): Block[] {
  return holder.items().flatMap((item) => blocksOf(item, outer));
}

function cell(item: Item): Block {
  const inner = blocksIn(item, []);
  const spans: Span[] = [];
  for (const [at, line] of inner.filter(({ kind }) => kind === "p").entries()) {
    addSpan(spans, at > 0 ? "\n" : "", []);
    for (const { text, format } of line.spans) addSpan(spans, text, format);
  }
  const [formula, shown] = [item.get("formula")?.replace(/^\w+:/, ""), spans.map(({ text }) => text).join("")];
  // A number may have changed in digits that its format does not show.
  const value = item.get("value");
  const exact = !formula && value !== undefined && Number(value) !== Number(shown) ? [`value ${value}`] : [];
  return block("cell", item, {
    spans: formula ? plainSpans(formula) : spans,
    result: formula && shown,
    format: [...exact, ...formatNamed(item, "style-name")],
    children: inner.filter(({ kind }) => kind !== "p"),
  });
}

function sheet(table: Item): Block {
  const known = new Map<Item, Block>();
  const rowsIn = (holder: Item): Item[] =>
    placesIn(holder.child(ROWS) ?? holder.with([])).flatMap((own) => (isRow(own) ? own : rowsIn(own)));
  const rows = rowsIn(table).map((row) => {
    const cells = placesIn(row).map((own) => cached(known, own, () => cell(own)));
    return block("row", row, {
      format: row.get("visibility") === "collapse" ? ["hidden"] : [],
      children: withoutTrailingBlanks(cells),
    });
  });
  const shapes = table.items("shapes").flatMap((own) => blocksIn(own, []));
  return block("sheet", table, { name: table.get("name"), children: [...withoutTrailingBlanks(rows), ...shapes] });
}

export function readOpenDocument(document: OfficeDocument): Block {
  const root = document.main.root();
  const [body] = root?.child("body")?.items() ?? [];
  if (body?.local === "spreadsheet") return block("workbook", root, { children: body.items("table").map(sheet) });
  if (body?.local !== "text") return block("presentation", root, { children: body ? blocksIn(body, []) : [] });
  const pages = document.part("styles.xml")?.root()?.child("master-styles")?.items() ?? [];
  const margins = pages
    .flatMap((page) => page.items())
    .flatMap((item) => {
      const kind = /^(header|footer)/.exec(item.local)?.[1] as "header" | "footer" | undefined;
      return kind ? block(kind, item, { children: blocksIn(item, []) }) : [];
    });
  return block("document", root, { children: [...blocksIn(body, []), ...margins] });
}
