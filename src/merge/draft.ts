// A merge's output before it is written: settled text, and blocks that hold each side's text for a conflict.

export type SideName = "ours" | "theirs";

export interface Conflict {
  /** `/` where the whole file, or lines of it, are in question. */
  readonly xpath: string;
  readonly reason: string;
  /** In a zipped file, the part. */
  readonly part?: string;
  /** In an office document, the paragraph or cell in its author's words. The XPath is then into the document's view. */
  readonly place?: string;
}

export interface Block {
  readonly ours: string;
  readonly base: string;
  readonly theirs: string;
  readonly conflicts: readonly Conflict[];
  /** Set for two additions. Unless they are much the same, each is marked whole, so that both are easy to keep. */
  readonly keepsCommonLines?: boolean;
}

export type Draft = (string | Block)[];

export function isBlock(part: string | Block): part is Block {
  return typeof part !== "string";
}

/** The document with every conflict settled one way. */
export function textOf(draft: Readonly<Draft>, side: SideName | "base"): string {
  return draft.map((part) => (isBlock(part) ? part[side] : part)).join("");
}

export function distinctConflicts(conflicts: readonly Conflict[]): Conflict[] {
  return [...new Map(conflicts.map((conflict) => [`${conflict.xpath} ${conflict.reason}`, conflict])).values()];
}

/** A block whose sides read the same leaves nothing to choose, so it is no conflict. */
export function conflictsOf(draft: Readonly<Draft>): Conflict[] {
  return distinctConflicts(draft.flatMap((part) => (isBlock(part) && part.ours !== part.theirs ? part.conflicts : [])));
}

export function asOneBlock(draft: Readonly<Draft>): Block {
  return {
    ours: textOf(draft, "ours"),
    base: textOf(draft, "base"),
    theirs: textOf(draft, "theirs"),
    conflicts: conflictsOf(draft),
  };
}

/** The same draft, with all that stands between two blocks as one text. */
export function withJoinedText(draft: Readonly<Draft>): Draft {
  const joined: Draft = [];
  for (const part of draft) {
    const last = joined.at(-1);
    if (typeof last === "string" && !isBlock(part)) joined[joined.length - 1] = last + part;
    else joined.push(part);
  }
  return joined;
}

export function endsLine({ ours, theirs }: Block): boolean {
  return [ours, theirs].every((side) => side === "" || side.endsWith("\n"));
}

/**
 * Extends each block to the ends of its lines, or of the draft. Markers need lines of their own, and a line break added
 * inside a tag or a text would be hard to read or would alter the content.
 */
export function withBlocksOnWholeLines(draft: Readonly<Draft>): Draft {
  const result: Draft = [];
  let line: Draft = [];
  const endLine = (): void => {
    result.push(line.some(isBlock) ? asOneBlock(line) : line.join(""));
    line = [];
  };
  for (const part of draft) {
    if (isBlock(part) || !part.includes("\n")) {
      line.push(part);
      if (isBlock(part) && endsLine(asOneBlock(line))) endLine();
      continue;
    }
    const [firstEnd, lastEnd] = [part.indexOf("\n") + 1, part.lastIndexOf("\n") + 1];
    line.push(part.slice(0, firstEnd));
    endLine();
    result.push(part.slice(firstEnd, lastEnd));
    line.push(part.slice(lastEnd));
  }
  endLine();
  return result;
}

/** The side that changed something. If both did, ours: this is for formatting, which never conflicts. */
export function pick<Value>(base: Value | undefined, ours: Value, theirs: Value): Value {
  return ours === base ? theirs : ours;
}
