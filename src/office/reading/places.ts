// Says where a block is: by an XPath into the document's view, and in the words of its author.
import { truncate } from "../../util/words.js";
import { stringLiteral } from "../../xpath/tokens.js";
import { columnIndex, columnName } from "../grid.js";
import { type Block, ownText } from "./block.js";

export interface Place {
  readonly xpath: string;
  /** Such as `Prices!B4`, or `Returns › paragraph 3`. */
  readonly label: string;
}

const MAX_TITLE_CHARACTERS = 40;
const NOUNS: Readonly<Record<string, string>> = { p: "paragraph" };

function titled(text: string): string {
  return truncate(text.replace(/\s+/g, " ").trim(), MAX_TITLE_CHARACTERS);
}

function called({ kind, name }: Block, number: number): string {
  const count = name && kind !== "slide" ? "" : ` ${number}`;
  return `${NOUNS[kind] ?? kind}${count}${name ? ` "${titled(name)}"` : ""}`;
}

export function placeOfRoot({ kind }: Block): Place {
  return { xpath: `/${kind}`, label: kind };
}

/** The place of each child. Under a heading, paragraphs and tables are counted from there. */
export function placesWithin(parent: Block, { xpath, label }: Place): Place[] {
  const isRoot = xpath.lastIndexOf("/") === 0;
  const [counts, sinceHeading] = [new Map<string, number>(), new Map<string, number>()];
  const next = (among: Map<string, number>, kind: string): number =>
    among.set(kind, (among.get(kind) ?? 0) + 1).get(kind) ?? 1;
  const isInSheet = /\/sheet\[[^/]*\]\/row\[\d+\]$/.test(xpath);
  const isOnlyParagraph = parent.children.filter(({ kind }) => kind === "p").length === 1;
  let within = isRoot ? "" : `${label} › `;
  return parent.children.map((child) => {
    const { kind, name } = child;
    const number = next(counts, kind);
    const own = `${xpath}/${kind}[${kind === "sheet" ? `@name=${stringLiteral(name ?? "")}` : number}]`;
    if (kind === "sheet") return { xpath: own, label: name ?? "" };
    if (parent.kind === "sheet" && kind === "row") return { xpath: own, label: `${label}!${number}` };
    if (isInSheet) return { xpath: own, label: label.replace(/\d+$/, (row) => columnName(number - 1) + row) };
    if (kind === "heading" && isRoot) {
      sinceHeading.clear();
      within = `${titled(ownText(child))} › `;
      return { xpath: own, label: `${within}heading` };
    }
    if (kind === "header" || kind === "footer") return { xpath: own, label: `${kind} ${number}` };
    if (kind === "p" && isOnlyParagraph && !isRoot) return { xpath: own, label };
    return { xpath: own, label: within + called(child, next(sinceHeading, kind)) };
  });
}

/** Visits each block with its place, parents first. */
export function walkPlaces(
  root: Block,
  visit: (own: Block, place: Place) => void,
  place: Place = placeOfRoot(root),
): void {
  visit(root, place);
  const places = placesWithin(root, place);
  for (const [at, child] of root.children.entries()) walkPlaces(child, visit, places[at]);
}

/** The XPath for a cell such as `Prices!B4` or a row such as `Prices!4`. Anything else is an XPath already. */
export function asXPath(node: string): string {
  const [, sheet, column, row] = /^'?([^/[\]]+?)'?!\$?([A-Za-z]{0,3})\$?(\d+)$/.exec(node) ?? [];
  if (row === undefined) return node;
  return `/workbook/sheet[@name=${stringLiteral(sheet)}]/row[${row}]${column && `/cell[${columnIndex(column) + 1}]`}`;
}
