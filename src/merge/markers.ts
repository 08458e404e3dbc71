// Git's conflict markers: writing them, and finding them again.
import { decodePlainText } from "../xml/plain-text.js";
import { type Clash, isClash, type Piece, widen } from "./pieces.js";

const DEFAULT_MARKER_SIZE = 7;

export interface MarkerStyle {
  /** What the markers call ours, the base and theirs. */
  readonly labels?: readonly string[] | undefined;
  /** Show the base too. */
  readonly diff3?: boolean | undefined;
  readonly markerSize?: number | undefined;
}

/** Moves the edges of each clash to line boundaries, and joins clashes that then touch. */
function onWholeLines(pieces: readonly Piece[]): Piece[] {
  const result: Piece[] = [];
  let [text, open] = ["", [] as Piece[]];
  const close = (): void => {
    if (open.length === 0) return;
    const clash = widen(open);
    const endsLine = [clash.ours, clash.theirs].every((side) => side === "" || side.endsWith("\n"));
    const restOfLine = open.some((piece) => isClash(piece) && piece.inText) ? /^.*(\r?\n|$)/ : /^[ \t]*(\r?\n|$)/;
    const suffix = endsLine ? "" : (restOfLine.exec(text)?.[0] ?? "");
    // A node comes with the line break before it, where markers want the one after.
    const lineBreak = /^\r?\n/.exec(clash.ours || clash.theirs)?.[0] ?? "";
    const shifts =
      lineBreak !== "" && [clash.ours, clash.theirs].every((side) => (side + suffix).startsWith(lineBreak));
    const shifted = (side: string): string => (shifts ? (side + suffix).replace(/^\r?\n/, "") : side + suffix);
    result.push(shifts ? lineBreak : "", {
      ...clash,
      ours: shifted(clash.ours),
      base: shifted(clash.base),
      theirs: shifted(clash.theirs),
    });
    [text, open] = [text.slice(suffix.length), []];
  };
  for (const piece of pieces) {
    if (!isClash(piece)) text += piece;
    else if (open.length > 0 && !text.includes("\n") && (piece.inText || text.trim() === "")) {
      open.push(text, piece);
      text = "";
    } else {
      close();
      const lineStart = text.lastIndexOf("\n") + 1;
      const startsLine = [piece.ours, piece.theirs].every((side) => /^(\r?\n|$)/.test(side)) && !piece.inText;
      const cut = !startsLine && (piece.inText || /^[ \t]*$/.test(text.slice(lineStart))) ? lineStart : text.length;
      result.push(text.slice(0, cut));
      [text, open] = ["", [text.slice(cut), piece]];
    }
  }
  close();
  return [...result, text];
}

export interface MarkedText {
  readonly text: string;
  /** The clashes as they stand between the markers. */
  readonly blocks: readonly Clash[];
}

export function writeMarkers(
  pieces: readonly Piece[],
  lineEnd: string,
  { labels = [], diff3, markerSize = DEFAULT_MARKER_SIZE }: MarkerStyle,
): MarkedText {
  const [ours = "ours", base = "base", theirs = "theirs"] = labels;
  const marker = (sign: string, label = ""): string =>
    `${sign.repeat(markerSize)}${label && ` ${label.replace(/[\r\n]/g, " ")}`}${lineEnd}`;
  const ended = (text: string): string => (text === "" || text.endsWith("\n") ? text : text + lineEnd);
  const blocks: Clash[] = [];
  const parts: string[] = [];
  for (const piece of onWholeLines(pieces)) {
    if (piece === "") continue;
    if (!isClash(piece)) {
      parts.push(piece);
      continue;
    }
    const block = { ...piece, ours: ended(piece.ours), theirs: ended(piece.theirs) };
    if (parts.length > 0 && !parts[parts.length - 1].endsWith("\n")) parts.push(lineEnd);
    parts.push(
      marker("<", ours),
      block.ours,
      diff3 ? marker("|", base) + ended(piece.base) : "",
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
