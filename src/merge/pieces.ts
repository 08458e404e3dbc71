// A merge's output: settled text, and clashes that hold each side's text.

export type SideName = "ours" | "theirs";

export interface Conflict {
  /** `/` where the whole file, or lines of it, are in question. */
  readonly xpath: string;
  readonly reason: string;
}

export interface Clash {
  readonly ours: string;
  readonly base: string;
  readonly theirs: string;
  readonly conflicts: readonly Conflict[];
  /** It lies in text, where the line breaks that markers need would alter the content. */
  readonly inText?: boolean;
}

export type Piece = string | Clash;

export function isClash(piece: Piece): piece is Clash {
  return typeof piece !== "string";
}

export function textOf(pieces: readonly Piece[], side: SideName | "base"): string {
  return pieces.map((piece) => (isClash(piece) ? piece[side] : piece)).join("");
}

export function conflictsOf(pieces: readonly Piece[]): Conflict[] {
  const all = pieces.filter(isClash).flatMap(({ conflicts }) => conflicts);
  return [...new Map(all.map((conflict) => [`${conflict.xpath} ${conflict.reason}`, conflict])).values()];
}

/** Some pieces as one clash. */
export function widen(pieces: readonly Piece[]): Clash {
  return {
    ours: textOf(pieces, "ours"),
    base: textOf(pieces, "base"),
    theirs: textOf(pieces, "theirs"),
    conflicts: conflictsOf(pieces),
  };
}

/** The side that changed something. If both did, ours: this is for formatting, which never conflicts. */
export function pick<Value>(base: Value | undefined, ours: Value, theirs: Value): Value {
  return ours === base ? theirs : ours;
}

/** Two whole texts as one clash, less the lines that they begin and end with alike. */
export function clashOfTexts(base: string, ours: string, theirs: string, conflicts: readonly Conflict[]): Piece[] {
  const lines = [ours, theirs].map((text) => text.split(/(?<=\n)/));
  const shortest = Math.min(lines[0].length, lines[1].length);
  let [head, tail] = [0, 0];
  while (head < shortest && lines[0][head] === lines[1][head]) head++;
  while (head + tail < shortest && lines[0].at(-1 - tail) === lines[1].at(-1 - tail)) tail++;
  const [before, after] = [lines[0].slice(0, head).join(""), lines[0].slice(lines[0].length - tail).join("")];
  const middle = (text: string): string =>
    text.slice(text.startsWith(before) ? before.length : 0, text.length - (text.endsWith(after) ? after.length : 0));
  return [before, { ours: middle(ours), base: middle(base), theirs: middle(theirs), conflicts }, after];
}
