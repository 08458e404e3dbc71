// Git's conflict markers: writing them, and finding them again.
import { decodePlainText } from "../../xml/plain-text.js";
import { type Block, type Draft, isBlock, type SideName } from "../draft.js";
import { layOut } from "./lay-out.js";

const DEFAULT_MARKER_SIZE = 7;

export interface MarkerStyle {
  /** What the markers call ours, the base and theirs. */
  readonly labels?: readonly string[] | undefined;
  /** Show the base too. */
  readonly diff3?: boolean | undefined;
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
}

export function writeMarkers(
  draft: Readonly<Draft>,
  lineEnd: string,
  { labels = [], diff3, markerSize = DEFAULT_MARKER_SIZE }: MarkerStyle,
): MarkedText {
  const [ours = "ours", base = "base", theirs = "theirs"] = labels;
  const marker = (sign: string, label = ""): string =>
    `${sign.repeat(markerSize)}${label && ` ${label.replace(/[\r\n]/g, " ")}`}${lineEnd}`;
  const isOpen = (text: string): boolean => text !== "" && !text.endsWith("\n");
  const ended = (text: string): string => (isOpen(text) ? text + lineEnd : text);
  const blocks: WrittenBlock[] = [];
  const parts: string[] = [];
  for (const part of layOut(draft)) {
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
  return { text: parts.join(""), blocks };
}

export function hasConflictMarkers(bytes: Buffer): boolean {
  return /^(<{7,}|>{7,})( |\r?$)/m.test(decodePlainText(bytes));
}

export interface MarkedBlock {
  readonly source: string;
  readonly ours: string;
  readonly theirs: string;
}

const BLOCK =
  /(?<=^|\n|^\ufeff)<{7}(?: .*)?\r?\n([\s\S]*?)(?:(?<=\n)\|{7}(?: .*)?\r?\n[\s\S]*?)?(?<=\n)={7}\r?\n([\s\S]*?)(?<=\n)>{7}(?: .*)?(?:\r?\n|$)/g;

/** A marked text as its plain stretches and its blocks. */
export function readMarkers(text: string): (string | MarkedBlock)[] {
  const parts: (string | MarkedBlock)[] = [];
  let from = 0;
  for (const { 0: source, 1: ours, 2: theirs, index } of text.matchAll(BLOCK)) {
    parts.push(text.slice(from, index), { source, ours, theirs });
    from = index + source.length;
  }
  return [...parts, text.slice(from)];
}
