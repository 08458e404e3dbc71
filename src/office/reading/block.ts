// A document as its author sees it: paragraphs, tables, sheets and slides, each with its words and how it looks.
import type { Item } from "../item.js";

export type BlockKind =
  | "document"
  | "workbook"
  | "presentation"
  | "heading"
  | "p"
  | "table"
  | "sheet"
  | "row"
  | "cell"
  | "slide"
  | "shape"
  | "picture"
  | "header"
  | "footer"
  | "note"
  | "comment";

/** Words that look alike. */
export interface Span {
  readonly text: string;
  readonly format: readonly string[];
}

export interface Block {
  readonly kind: BlockKind;
  /** Of a sheet, shape or picture; a comment's author; a slide's title. */
  readonly name?: string | undefined;
  /** Of a heading, from 1. */
  readonly level?: number | undefined;
  readonly spans: readonly Span[];
  /** What a formula gave when the file was saved. */
  readonly result?: string | undefined;
  /** Each a few words, such as `align center`. */
  readonly format: readonly string[];
  readonly children: readonly Block[];
  /** What it was read from. */
  readonly source?: Item | undefined;
}

const NOTHING: readonly never[] = [];

export function block(kind: BlockKind, source: Item | undefined, rest: Partial<Block> = {}): Block {
  const { name, level, result, spans = NOTHING, format = NOTHING, children = NOTHING } = rest;
  return { kind, source, name, level, result, spans, format, children };
}

export function plainSpans(text: string): Span[] {
  return text === "" ? [] : [{ text, format: [] }];
}

/** Adds some text, to the last span if that looks the same. */
export function addSpan(spans: Span[], text: string, format: readonly string[]): void {
  const last = spans.at(-1);
  if (last && last.format.join() === format.join()) spans[spans.length - 1] = { text: last.text + text, format };
  else if (text !== "") spans.push({ text, format });
}

export function ownText({ spans }: Block): string {
  return spans.length === 1 ? spans[0].text : spans.map(({ text }) => text).join("");
}

/** All its words: a line for each paragraph, or for each row with its cells side by side. */
export function wholeText(own: Block): string {
  const parts = own.children.map(wholeText);
  if (own.kind === "row")
    return parts.some((part) => part !== "") ? parts.map((part) => part.replaceAll("\n", " ")).join(" | ") : "";
  const label = own.kind === "picture" ? `[picture${own.name ? `: ${own.name}` : ""}]` : ownText(own);
  return [label, ...parts].filter((part) => part !== "").join("\n");
}

export function isBlank(own: Block): boolean {
  return own.spans.length === 0 && own.kind !== "picture" && own.children.every(isBlank);
}

/** Blank cells and rows after the last that holds anything are not part of a sheet. */
export function withoutTrailingBlanks(blocks: readonly Block[]): Block[] {
  return blocks.slice(0, blocks.findLastIndex((own) => !isBlank(own)) + 1);
}
