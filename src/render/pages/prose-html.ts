// A manual or an edition as it would read, with what was inserted and deleted marked. Nothing of its own markup reaches
// the page: only its words do.

import { joinAlike, markWords, type Piece } from "../../diff/marked-words.js";
import { type ProseBlock, proseBlocks } from "../../diff/prose.js";
import { type Column, greatestMark, Mark } from "../../diff/rows.js";
import { roleOf } from "../../formats/prose-roles.js";
import type { Matching } from "../../match/matching.js";
import { plural } from "../../util/collections.js";
import { truncate } from "../../util/words.js";
import { Kind } from "../../xml/events.js";
import { expandReferences } from "../../xml/references.js";
import type { Tree } from "../../xml/tree.js";
import { type Folds, withFolds } from "./folds.js";
import { type Content, html } from "./html.js";

const CONTEXT_BLOCKS = 2;
const LOOKS = ["bold", "italic", "code", "link"];
const MAX_LABEL_CHARACTERS = 60;

/** What stands for an empty element, such as a picture or a cross-reference. */
function standIn(tree: Tree, element: number): Content {
  if (roleOf(tree, element) === "break") return html`<br>`;
  const target = tree.attributes(element).find((own) => /ref|src|link|target|url|key/i.test(tree.name(own)));
  const label = `${tree.localName(element)}${target === undefined ? "" : ` ${expandReferences(tree.rawValue(target))}`}`;
  return html`<small class="stand-in">${truncate(label, MAX_LABEL_CHARACTERS)}</small>`;
}

class ProseDrawer {
  constructor(
    private readonly matching: Matching,
    private readonly old: Column,
    private readonly now: Column,
  ) {}

  block(block: ProseBlock): Content {
    const { role, level, indent, isAside, hasMoved, state, marker, cells } = block;
    const classes = [cells ? "table-row" : role, isAside && "aside", hasMoved && "moved", state !== "same" && state];
    const own = html`class="${classes.filter(Boolean).join(" ")}"${indent > 0 && html` style="--indent:${indent}"`}`;
    if (cells)
      return html`<div ${own}>${cells.map((cell) => html`<div>${cell.map((inner) => this.block({ ...inner, indent: 0 }))}</div>`)}</div>\n`;
    const heading = role === "heading" && html` role="heading" aria-level="${Math.min(Math.max(level, 1) + 2, 6)}"`;
    return html`<p ${own}${heading}${marker && html` data-marker="${marker}"`}>${this.words(block)}</p>\n`;
  }

  plainText({ now }: ProseBlock): string {
    const pieces = markWords(this.matching, [0, 0], now).filter(({ isTag }) => !isTag);
    return truncate(expandReferences(pieces.map(({ text }) => text).join("")), MAX_LABEL_CHARACTERS);
  }

  private words({ old, now, state }: ProseBlock): Content {
    const pieces = markWords(this.matching, state === "same" ? [0, 0] : old, now);
    const isAlike = (one: Piece, other: Piece): boolean =>
      !one.isTag && !other.isTag && one.x === other.x && one.y === other.y;
    return joinAlike(pieces, isAlike).map((piece) => {
      const isOld = piece.kind === "removed";
      const content = this.piece(isOld ? this.old : this.now, isOld ? piece.x : piece.y, (isOld ? old : now)[0], piece);
      if (!content || state === "same") return content;
      if (piece.kind !== "same") return isOld ? html`<del>${content}</del>` : html`<ins>${content}</ins>`;
      const isRestyled =
        this.hasChangedMarkup(this.old, piece.x, old[0]) || this.hasChangedMarkup(this.now, piece.y, now[0]);
      return isRestyled ? html`<span class="restyled" title="Its markup has changed">${content}</span>` : content;
    });
  }

  /** The inline elements around an event, within the block that starts at `first`. */
  private inlinesAround(tree: Tree, event: number, first: number): number[] {
    return tree.path(tree.parents[event]).filter((element) => element >= first);
  }

  private hasChangedMarkup(column: Column, event: number, first: number): boolean {
    const { tree } = column;
    const elements = [
      ...this.inlinesAround(tree, event, first),
      ...(tree.size(event) === tree.contentStart(event) - event + 1 ? [event] : []),
    ];
    return elements.some((element) => greatestMark(column, element, tree.contentStart(element)) > Mark.Moved);
  }

  private piece({ tree }: Column, event: number, first: number, { isTag, text }: Piece): Content {
    const kind = tree.kinds[event];
    if (isTag) return kind === Kind.Start && tree.contentStart(event) === tree.ends[event] && standIn(tree, event);
    if ((kind === Kind.Comment || kind === Kind.Instruction) && text !== " ") return undefined;
    const words = kind === Kind.CData ? text.replace(/^<!\[CDATA\[|\]\]>$/g, "") : expandReferences(text);
    const roles = this.inlinesAround(tree, event, first).map((element) => roleOf(tree, element));
    const looks = LOOKS.filter((look) => roles.some((role) => role === look));
    return looks.length > 0 ? html`<span class="${looks.join(" ")}">${words}</span>` : words;
  }
}

export function proseHtml(matching: Matching, [old, now]: readonly Column[], folds: Folds): Content {
  const blocks = proseBlocks(old, now);
  const drawer = new ProseDrawer(matching, old, now);
  const isChanged = (at: number): boolean => blocks[at].state !== "same" || blocks[at].hasMoved;
  const describe = (from: number, to: number): string => {
    const heading = blocks.slice(from, to).findLast(({ role, cells }) => role === "heading" && !cells);
    return (
      plural(to - from, "unchanged paragraph") +
      (heading && to < blocks.length ? `, then under “${drawer.plainText(heading)}”` : "")
    );
  };
  const draw = (from: number, to: number): Content => blocks.slice(from, to).map((block) => drawer.block(block));
  const note = blocks.some((_block, at) => isChanged(at))
    ? "Comments, and the attributes of blocks, are only in the source."
    : "The words are the same. The source shows what changed.";
  return html`<div class="reading prose">${withFolds({ length: blocks.length, context: CONTEXT_BLOCKS, isChanged, draw, describe }, folds)}</div><p class="note">${note}</p>`;
}
