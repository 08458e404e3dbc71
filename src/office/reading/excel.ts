import { definitionOf } from "../dialect.js";
import { STRING_NUMBER } from "../dialects/excel-sheet.js";
import type { OfficeDocument, Part } from "../document.js";
import { columnName, placesIn, ROWS } from "../grid.js";
import type { Item } from "../item.js";
import { addSpan, type Block, block, plainSpans, type Span, withoutTrailingBlanks } from "./block.js";
import { formatNamed, formatOf } from "./formats.js";
import { shapesIn } from "./powerpoint.js";

const DAY_MS = 86_400_000;
/** Excel counts days from here, unless the workbook says that it counts from 1904. */
const [DAY_ZERO, DAYS_TO_1904] = [Date.UTC(1899, 11, 30), 1462];
const BUILT_IN_DATE_FORMAT = /^numFmtId (1[4-7]|22)$/;

function richText(string: Item): Span[] {
  const spans: Span[] = [];
  for (const item of string.items().filter(({ local }) => local === "t" || local === "r"))
    addSpan(spans, (item.child("t") ?? item).text(), formatOf(item.child("rPr")));
  return spans;
}

/** A number as Excel shows it at most: to 15 digits, or as a date. */
function numberText(cell: Item, stored: string, format: readonly string[]): string {
  const isDate = (own: string): boolean =>
    BUILT_IN_DATE_FORMAT.test(own) ||
    (own.startsWith("formatCode ") && /yy|dd|mmm/i.test(own.slice(11).replace(/"[^"]*"|\[.*?\]/g, "")));
  if (!Number.isFinite(Number(stored))) return stored;
  if (!format.some(isDate)) return stored.length < 15 ? stored : String(Number(Number(stored).toPrecision(15)));
  const startsIn1904 = /^(1|true)$/.test(cell.part.document.main.root()?.child("workbookPr")?.get("date1904") ?? "");
  const date = new Date(
    DAY_ZERO + Math.round(((Number(stored) + (startsIn1904 ? DAYS_TO_1904 : 0)) * DAY_MS) / 1000) * 1000,
  );
  if (Number.isNaN(date.getTime())) return stored;
  return date
    .toISOString()
    .replace(/(T00:00:00)?\.000Z$/, "")
    .replace("T", " ");
}

function cell(item: Item, extras: Partial<Block> | undefined): Block {
  const own = formatNamed(item, "s");
  const [children, format] = [extras?.children ?? [], extras?.format ? [...own, ...extras.format] : own];
  const string = definitionOf(item, STRING_NUMBER) ?? item.child("is");
  if (string) return block("cell", item, { children, format, spans: richText(string) });
  const [stored, type = "n", formula] = [item.child("v")?.text() ?? "", item.get("t"), item.child("f")];
  const value =
    stored === ""
      ? ""
      : type === "n"
        ? numberText(item, stored, own)
        : type === "b"
          ? stored === "1"
            ? "TRUE"
            : "FALSE"
          : stored;
  return block("cell", item, {
    children,
    format,
    spans: plainSpans(formula ? `=${formula.text()}` : value),
    result: formula && value,
  });
}

/** Comments and links, by the address of their cell. */
function extrasOf(part: Part): Map<string | undefined, Partial<Block>> {
  const extras = new Map<string | undefined, Partial<Block>>();
  for (const link of part.root()?.child("hyperlinks")?.items() ?? [])
    extras.set(link.get("ref"), { format: [`link ${part.linkOf(link)?.item.get("Target") ?? link.get("location")}`] });
  for (const comment of part.related("comments").flatMap((own) => own.root()?.find("comment") ?? [])) {
    const text = comment.child("text");
    const children = [block("comment", comment, { spans: plainSpans(text?.text() ?? "") })];
    extras.set(comment.get("ref"), { ...extras.get(comment.get("ref")), children });
  }
  return extras;
}

function sheet(entry: Item, part: Part): Block {
  const root = part.root();
  const [grid, extras] = [root?.child("sheetData", ROWS), extrasOf(part)];
  const rows = (grid ? placesIn(grid) : []).map((row, at) => {
    const cells = placesIn(row).map((own, column) =>
      cell(own, extras.size > 0 ? extras.get(`${columnName(column)}${at + 1}`) : undefined),
    );
    return block("row", row, {
      format: /^(1|true)$/.test(row.get("hidden") ?? "") ? ["hidden"] : [],
      children: withoutTrailingBlanks(cells),
    });
  });
  const drawings = part.related("drawing").flatMap((own) => shapesIn(own.root()));
  const count = (local: string, what: string): string[] =>
    root?.find(local).length ? [`${what} ${root.find(local).length}`] : [];
  const format = [
    ...(/hidden/i.test(entry.get("state") ?? "") ? ["hidden"] : []),
    ...count("mergeCell", "merged ranges"),
    ...count("cfRule", "conditional formats"),
    ...count("dataValidation", "validations"),
  ];
  return block("sheet", root, {
    name: entry.get("name"),
    format,
    children: [...withoutTrailingBlanks(rows), ...drawings],
  });
}

export function readWorkbook({ main }: OfficeDocument): Block {
  const sheets = (main.root()?.child("sheets")?.items() ?? []).flatMap((entry) => {
    const part = main.linkOf(entry)?.target;
    return part ? sheet(entry, part) : [];
  });
  const names =
    main
      .root()
      ?.child("definedNames")
      ?.items()
      .filter((name) => !name.get("name")?.startsWith("_xlnm._")) ?? [];
  return block("workbook", main.root(), {
    format: names.map((name) => `name ${name.get("name")} = ${name.text()}`),
    children: sheets,
  });
}
