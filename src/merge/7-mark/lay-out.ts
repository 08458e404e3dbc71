// Gives each conflict lines of its own, and as few of them as will do.
import { type Replaced, replacedRanges, splitLines } from "../../diff/lines.js";
import { align } from "../../util/align.js";
import { asOneBlock, type Block, type Draft, endsLine, isBlock } from "../draft.js";

/** As in git, fewer common lines than this are not worth a second set of markers. */
const MIN_LINES_BETWEEN_BLOCKS = 4;

export function layOut(draft: Readonly<Draft>): Draft {
  return withSurroundingSpace(draft).flatMap((part) => (isBlock(part) ? withoutCommonLines(part) : [part]));
}

function mapSides(block: Block, change: (text: string) => string): Block {
  return { ...block, base: change(block.base), ours: change(block.ours), theirs: change(block.theirs) };
}

/**
 * Takes into each block the indentation before it and the line end after it. It works from the end, because a node comes
 * with the line break before it, and giving that up is what ends the line of the block before.
 */
function withSurroundingSpace(draft: Readonly<Draft>): Draft {
  const { texts, blocks } = alternating(draft);
  const reversed: Draft = [];
  for (let at = blocks.length - 1; at >= 0; at--) {
    let block = blocks[at];
    const restOfLine = endsLine(block) ? "" : (/^[ \t]*\r?\n/.exec(texts[at + 1])?.[0] ?? "");
    block = mapSides(block, (text) => text + restOfLine);
    const after = texts[at + 1].slice(restOfLine.length);
    const lineBreak = /^\r?\n/.exec(block.ours)?.[0];
    const startsLine = texts[at].endsWith("\n");
    if (lineBreak && !startsLine && block.theirs.startsWith(lineBreak)) {
      texts[at] += lineBreak;
      block = mapSides(block, (text) => text.replace(/^\r?\n/, ""));
    } else {
      const lineStart = texts[at].lastIndexOf("\n") + 1;
      const startOfLine = texts[at].slice(lineStart);
      if (/^[ \t]*$/.test(startOfLine)) {
        texts[at] = texts[at].slice(0, lineStart);
        block = mapSides(block, (text) => startOfLine + text);
      }
    }
    if (at > 0 && texts[at] === "" && !endsLine(blocks[at - 1])) {
      // The two blocks share a line.
      [blocks[at - 1], texts[at]] = [asOneBlock([blocks[at - 1], block]), after];
    } else reversed.push(after, block);
  }
  return [texts[0], ...reversed.reverse()];
}

/** The blocks that leave a choice, and the text before each of them and after the last. */
function alternating(draft: Readonly<Draft>): { texts: string[]; blocks: Block[] } {
  const [texts, blocks] = [[""], [] as Block[]];
  for (const part of draft) {
    if (isBlock(part) && part.ours !== part.theirs) {
      blocks.push(part);
      texts.push("");
    } else texts[texts.length - 1] += isBlock(part) ? part.ours : part;
  }
  return { texts, blocks };
}

function joinNear(ranges: readonly Replaced[]): Replaced[] {
  const joined: Replaced[] = [];
  for (const range of ranges) {
    const last = joined.at(-1);
    if (!last || range.oldFrom - last.oldTo >= MIN_LINES_BETWEEN_BLOCKS) joined.push(range);
    else joined[joined.length - 1] = { ...last, oldTo: range.oldTo, newTo: range.newTo };
  }
  return joined;
}

/** Taking one side in every block still gives that side's text, so it stays as well-formed as it was. */
function withoutCommonLines(block: Block): Draft {
  const [base, ours, theirs] = [block.base, block.ours, block.theirs].map(splitLines);
  const ranges = joinNear(replacedRanges(align(ours, theirs), theirs.length));
  const differing = ranges.reduce((sum, { oldFrom, oldTo }) => sum + oldTo - oldFrom, 0);
  const areMuchTheSame = ours.length - differing >= Math.max(MIN_LINES_BETWEEN_BLOCKS + 1, differing);
  if (block.keepsCommonLines && !areMuchTheSame) return [block];
  const inBase = align(ours, base);
  /** The lines of the base that some common lines are. */
  const basePlaces = (from: number, to: number): number[] => [...inBase.subarray(from, to)].filter((at) => at >= 0);
  const draft: Draft = [];
  let [done, baseDone] = [0, 0];
  for (const [index, { oldFrom, oldTo, newFrom, newTo }] of ranges.entries()) {
    const baseFrom = (basePlaces(done, oldFrom).at(-1) ?? baseDone - 1) + 1;
    const baseTo = basePlaces(oldTo, ranges[index + 1]?.oldFrom ?? ours.length)[0] ?? base.length;
    draft.push(ours.slice(done, oldFrom).join(""), {
      base: base.slice(baseFrom, baseTo).join(""),
      ours: ours.slice(oldFrom, oldTo).join(""),
      theirs: theirs.slice(newFrom, newTo).join(""),
      conflicts: block.conflicts,
    });
    [done, baseDone] = [oldTo, baseTo];
  }
  return [...draft, ours.slice(done).join("")];
}
