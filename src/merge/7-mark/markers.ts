// Git's conflict markers: writing them, and finding them again.
import { decodePlainText } from "../../xml/plain-text.js";
import { type Block, type Draft, isBlock, type SideName, textOf } from "../draft.js";
import { layOut } from "./lay-out.js";

const DEFAULT_MARKER_SIZE = 7;
/** Markers that must differ from lines of content are longer by this much, which is enough to see. */
const MARKER_SIZE_STEP = 4;

export interface MarkerStyle {
  /** What the markers call ours, the base and theirs. */
  readonly labels?: readonly string[] | undefined;
  /** Show the base too. */
  readonly diff3?: boolean | undefined;
  /** By default 7, or more if the content has lines that look like markers of that size. */
  readonly markerSize?: number | undefined;
}

/** Where a line break was added only because a marker needs a line of its own. */
export type Padding = "before" | SideName;

/** A block as it stands between the markers. */
export interface WrittenBlock extends Block {
  readonly padding: readonly Padding[];
}

export interface MarkedText {
  readonly text: string;
  readonly blocks: readonly WrittenBlock[];
  readonly markerSize: number;
}

/** A line that would open or close a block. */
function outerMarker(size: number): RegExp {
  return new RegExp(`^(<{${size}}|>{${size}})( |$)`, "m");
}

/** The least size at which no line of the content can be taken for a marker, before or after a side is chosen. */
function unambiguousSize(parts: Readonly<Draft>): number {
  const inBlocks = parts.filter(isBlock).flatMap(({ base, ours, theirs }) => [base, ours, theirs]);
  const plain = parts.filter((part) => typeof part === "string");
  const everywhere = [...inBlocks, ...plain, textOf(parts, "ours"), textOf(parts, "theirs")];
  for (let size = DEFAULT_MARKER_SIZE; ; size += MARKER_SIZE_STEP) {
    const [outer, inner] = [outerMarker(size), new RegExp(`^(={${size}}$|\\|{${size}}( |$))`, "m")];
    const isOuter = (text: string): boolean => outer.test(text.replace(/^\ufeff/, ""));
    if (!everywhere.some(isOuter) && !inBlocks.some((text) => inner.test(text))) return size;
  }
}

export function writeMarkers(draft: Readonly<Draft>, lineEnd: string, style: MarkerStyle): MarkedText {
  const laidOut = layOut(draft);
  const { labels = [], diff3, markerSize = unambiguousSize(laidOut) } = style;
  const [ours = "ours", base = "base", theirs = "theirs"] = labels;
  const marker = (sign: string, label = ""): string =>
    `${sign.repeat(markerSize)}${label && ` ${label.replace(/[\r\n]/g, " ")}`}${lineEnd}`;
  const isOpen = (text: string): boolean => text !== "" && !text.endsWith("\n");
  const ended = (text: string): string => (isOpen(text) ? text + lineEnd : text);
  const blocks: WrittenBlock[] = [];
  const parts: string[] = [];
  for (const part of laidOut) {
    if (!isBlock(part)) {
      if (part !== "") parts.push(part);
      continue;
    }
    const neighbours = { before: parts.at(-1) ?? "", ours: part.ours, theirs: part.theirs };
    const padding = (["before", "ours", "theirs"] as const).filter((place) => isOpen(neighbours[place]));
    const block = { ...part, ours: ended(part.ours), theirs: ended(part.theirs), padding };
    parts.push(
      padding.includes("before") ? lineEnd : "",
      marker("<", ours),
      block.ours,
      diff3 ? marker("|", base) + ended(part.base) : "",
      marker("="),
      block.theirs,
      marker(">", theirs),
    );
    blocks.push(block);
  }
  return { text: parts.join(""), blocks, markerSize };
}

export function hasConflictMarkers(bytes: Buffer, size: number = DEFAULT_MARKER_SIZE): boolean {
  return outerMarker(size).test(decodePlainText(bytes));
}

export interface MarkedBlock {
  readonly source: string;
  readonly ours: string;
  readonly theirs: string;
}

/** A whole block, with ours and theirs as its groups. */
function blockPattern(size: number): RegExp {
  const labelled = (sign: string): string => `[${sign}]{${size}}(?: .*)?`;
  const [lines, lineStart, lineEnd] = ["[\\s\\S]*?", "(?<=\\n)", "\\r?\\n"];
  return new RegExp(
    `(?<=^|\\n|^\\ufeff)${labelled("<")}${lineEnd}(${lines})` +
      `(?:${lineStart}${labelled("|")}${lineEnd}${lines})?` +
      `${lineStart}={${size}}${lineEnd}(${lines})` +
      `${lineStart}${labelled(">")}(?:${lineEnd}|$)`,
    "g",
  );
}

/** A marked text as its plain stretches and its blocks. */
export function readMarkers(text: string, size: number = DEFAULT_MARKER_SIZE): (string | MarkedBlock)[] {
  const parts: (string | MarkedBlock)[] = [];
  let from = 0;
  for (const { 0: source, 1: ours, 2: theirs, index } of text.matchAll(blockPattern(size))) {
    parts.push(text.slice(from, index), { source, ours, theirs });
    from = index + source.length;
  }
  return [...parts, text.slice(from)];
}
