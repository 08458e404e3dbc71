// The source of a file with its changes marked. One markup serves both layouts: the style sheet puts the cells side by
// side, or the old ones above the new.
import type { MatchedTrees } from "../../diff/compare.js";
import { joinAlike, markWords, type Piece } from "../../diff/marked-words.js";
import { nearChanges } from "../../diff/passages/sentences.js";
import { type Cell, type Column, Mark, type Row } from "../../diff/rows.js";
import { diffWords, type WordChange } from "../../diff/words.js";
import { plural } from "../../util/collections.js";
import { truncate } from "../../util/words.js";
import { Kind } from "../../xml/events.js";
import { eventText, type OutlineLine } from "../../xml/outline.js";
import { NONE, type Tree } from "../../xml/tree.js";
import { type Folds, withFolds } from "./folds.js";
import { type Content, html } from "./html.js";
import { colouredAs, eventHtml, MAX_UNCHANGED_CHARACTERS } from "./xml-html.js";

const [OLD, NEW] = [0, 1];
const CONTEXT_ROWS = 3;

export interface RowsOfFile {
  readonly rows: readonly Row[];
  /** For XML, each side that the file has. */
  readonly columns?: readonly [Column | undefined, Column | undefined];
  readonly trees?: MatchedTrees;
  /** The file was added or deleted, so there is nothing to put beside it. */
  readonly isAlone?: boolean;
}

function highlighted(side: number, content: Content): Content {
  return side === NEW ? html`<ins>${content}</ins>` : html`<del>${content}</del>`;
}

/** The words that one side has. `plain` draws those that both have. */
function wordsHtml(words: readonly WordChange[], side: number, plain: (text: string) => Content = String): Content {
  return words.map(({ kind, text }) => {
    if (kind === "same") return plain(nearChanges(text, MAX_UNCHANGED_CHARACTERS / 2, false, false));
    return (kind === "added") === (side === NEW) && highlighted(side, text);
  });
}

class RowDrawer {
  constructor(
    private readonly file: RowsOfFile,
    private readonly row: Row,
  ) {}

  /** The old cell and the new one, where there is one. */
  cells(): Content[] {
    const pieces = this.markedParagraph();
    return [OLD, NEW].map((side) => {
      const cell = side === OLD ? this.row.old : this.row.now;
      if (!cell) return undefined;
      const { content, within } = cell;
      const depth =
        typeof content !== "string"
          ? content.depth
          : within && cell.first === this.lineOf(side, within.from)
            ? within.depth
            : 0;
      const drawn =
        typeof content === "string"
          ? this.text(side, cell, content)
          : pieces
            ? this.paragraph(side, content, pieces)
            : this.events(side, content, content.from, content.to);
      return html`<div class="${side === OLD ? "old" : "new"}"><i>${cell.first}</i><span${depth > 0 && html` style="--depth:${depth}"`}>${drawn}${this.moveNote(side, cell)}</span></div>`;
    });
  }

  private column(side: number): Column {
    return this.file.columns?.[side] as Column;
  }

  private lineOf(side: number, event: number): number {
    const { tree } = this.column(side);
    return tree.lineAt(tree.start(event));
  }

  private moveNote(side: number, { content, within, first }: Cell): Content {
    const line = typeof content === "string" ? within : content;
    if (!line || this.row.state === "same" || this.file.isAlone || first !== this.lineOf(side, line.from))
      return undefined;
    const partner = this.column(side).partners[line.from];
    if (!this.file.trees?.moved.has(side === NEW ? line.from : partner)) return undefined;
    return html` <small>moved ${side === NEW ? "from" : "to"} line ${this.lineOf(1 - side, partner)}</small>`;
  }

  private text(side: number, { within }: Cell, line: string): Content {
    const { old, now, state } = this.row;
    const bare = (text: unknown): string => String(text).replace(/\r?\n$/, "");
    const isComment = within && this.column(side).tree.kinds[within.from] === Kind.Comment;
    const plain = (text: string): Content => (isComment ? html`<span class="comment">${text}</span>` : text);
    if (state === "same") return plain(truncate(bare(line), MAX_UNCHANGED_CHARACTERS));
    if (!old || !now) return plain(bare(line));
    if (bare(old.content) !== bare(now.content))
      return wordsHtml(diffWords(bare(old.content), bare(now.content)), side, plain);
    const ending = line.endsWith("\r\n") ? "ends in CRLF" : line.endsWith("\n") ? "ends in LF" : "no line end";
    return [plain(bare(line)), html` <small>${ending}</small>`];
  }

  /** The words of a row whose text has changed, compared as a whole, since markup may have cut them in new places. */
  private markedParagraph(): Piece[] | undefined {
    const [{ trees }, old, now] = [this.file, this.row.old?.content, this.row.now?.content];
    if (!trees || this.row.state !== "changed" || typeof old !== "object" || typeof now !== "object") return undefined;
    if (old.role !== "whole" || now.role !== "whole") return undefined;
    return markWords(trees.matching, [old.from, old.to], [now.from, now.to]);
  }

  private paragraph(side: number, line: OutlineLine, pieces: readonly Piece[]): Content {
    const { tree } = this.column(side);
    const eventOf = (piece: Piece): number => (side === OLD ? piece.x : piece.y);
    const own = pieces.filter((piece) => eventOf(piece) !== NONE);
    const isAlike = (one: Piece, other: Piece): boolean =>
      one.kind !== "same" || (!one.isTag && !other.isTag && eventOf(one) === eventOf(other));
    return joinAlike(own, isAlike).map((piece) => {
      const event = eventOf(piece);
      if (piece.kind !== "same") return highlighted(side, piece.text);
      if (!piece.isTag)
        return wordsHtml([piece], side, (text) =>
          tree.kinds[event] === Kind.Comment ? colouredAs(tree, event, text) : text,
        );
      const tag = { ...line, from: event };
      return this.events(side, tag, event, tree.isElement(event) ? tree.contentStart(event) : event + 1);
    });
  }

  private events(side: number, line: OutlineLine, from: number, to: number): Content {
    const { tree, marks, partners } = this.column(side);
    const isWholeLine = this.file.isAlone || marks[line.from] === Mark.OnlyHere;
    const content: Content[] = [];
    for (let event = from; event < to; event++) {
      const text = (): string => eventText(tree, event, line);
      if (marks[event] === Mark.Edited) {
        const partnerLine = { ...line, from: event === line.from ? partners[event] : NONE };
        const other = eventText(this.column(1 - side).tree, partners[event], partnerLine);
        content.push(this.edited(side, event, text(), other));
      } else if (this.file.isAlone || marks[event] === Mark.OnlyHere)
        content.push(isWholeLine ? colouredAs(tree, event, text()) : highlighted(side, text()));
      else content.push(eventHtml(tree, event, line));
    }
    return content;
  }

  /** The `>` of a tag belongs to whichever attribute is last, and is no part of its change. */
  private edited(side: number, event: number, own: string, other: string): Content {
    const { tree } = this.column(side);
    const isAttribute = tree.kinds[event] === Kind.Attribute;
    const [name, value, close] = isAttribute ? (/^([^=]*)(.*?)(>?)$/s.exec(own)?.slice(1) ?? []) : ["", own, ""];
    const otherValue = isAttribute ? other.replace(/^[^=]*|>$/g, "") : other;
    const words = side === NEW ? diffWords(otherValue, value) : diffWords(value, otherValue);
    const plain = (text: string): Content => (isAttribute ? text : colouredAs(tree, event, text));
    return [
      name && html`<span class="name">${name}</span>`,
      wordsHtml(words, side, plain),
      close && html`<span class="tag">&gt;</span>`,
    ];
  }
}

/** Cells in pairs. What was deleted faces what was inserted in its place, and any other lone cell faces a gap. */
function facing(rows: readonly Content[][]): Content {
  const gap = html`<div class="absent"></div>`;
  const pairs: Content[] = [];
  const [olds, news]: Content[][] = [[], []];
  const flush = (): void => {
    for (let at = 0; at < Math.max(olds.length, news.length); at++)
      pairs.push([olds[at] ?? gap, news[at] ?? gap, "\n"]);
    [olds.length, news.length] = [0, 0];
  };
  for (const [old, now] of rows) {
    if (old && now) flush();
    if (old) olds.push(old);
    if (now) news.push(now);
    if (old && now) flush();
  }
  flush();
  return pairs;
}

function breadcrumb(tree: Tree | undefined, cell: Cell | undefined): string {
  const line = typeof cell?.content === "string" ? cell.within : cell?.content;
  if (!tree || !line) return "";
  const label = (element: number): string =>
    tree.name(element) +
    (tree.kinds[element + 1] === Kind.Attribute ? ` ${truncate(tree.source(element + 1), 48)}` : "");
  const ancestors = tree.path(tree.parents[line.from]).slice(1).slice(-3);
  return ancestors.length > 0 ? `, then in ${ancestors.map(label).join(" › ")}` : "";
}

/** A fold counts the lines of the file between its neighbours. In a file that is one long line, it counts its nodes. */
function describeFold({ rows, columns }: RowsOfFile, from: number, to: number): string {
  const hidden = rows.slice(from, to).flatMap(({ now }) => now ?? []);
  const above = rows.findLast(({ now }, at) => at < from && now)?.now?.last ?? 0;
  const below = rows.find(({ now }, at) => at >= to && now)?.now;
  const lines = (below ? below.first - 1 : (hidden.at(-1)?.last ?? 0)) - above;
  const nodes = hidden.filter(({ content }) => typeof content === "string" || content.role !== "close").length;
  const count = lines > 0 ? plural(lines, "unchanged line") : plural(nodes || to - from, "unchanged node");
  return count + breadcrumb(columns?.[NEW]?.tree, below);
}

export function rowsHtml(file: RowsOfFile, folds: Folds, context: number = CONTEXT_ROWS): Content {
  const { rows, isAlone } = file;
  const draw = (from: number, to: number): Content => {
    const runs: Content[] = [];
    for (let start = from, end = from; start < to; start = end) {
      const { state } = rows[start];
      while (end < to && rows[end].state === state) end++;
      const startsChange = state !== "same" && rows[start - 1]?.state !== state;
      const drawn = rows.slice(start, end).map((row) => new RowDrawer(file, row).cells());
      const cells = isAlone ? drawn : facing(drawn);
      runs.push(
        html`<div class="rows ${state}${isAlone && " alone"}"${startsChange && html` data-change`}>${cells}</div>`,
      );
    }
    return runs;
  };
  const listing = {
    length: rows.length,
    context,
    isChanged: (at: number): boolean => rows[at].state !== "same",
    draw,
    describe: (from: number, to: number): string => describeFold(file, from, to),
  };
  return html`<div class="source code">${withFolds(listing, folds)}</div>`;
}
