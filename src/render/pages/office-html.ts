// An office document as a page that reads like it, with what was inserted and deleted marked.

import { formatChange } from "../../diff/office/block-changes.js";
import type { BlockPair } from "../../diff/office/compare-blocks.js";
import { diffWords } from "../../diff/words.js";
import { columnName } from "../../office/grid.js";
import { type Block, isBlank, ownText, type Span, wholeText } from "../../office/reading/block.js";
import { plural } from "../../util/collections.js";
import { type Folds, type Frame, withFolds } from "./folds.js";
import { type Content, html } from "./html.js";

type State = BlockPair["state"];

/** Unchanged blocks shown on each side of a change. */
const CONTEXT = 2;
const LOOKS = ["bold", "italic", "underline"];
const CLASSES: Readonly<Record<State, string>> = {
  same: "",
  changed: "changed",
  inserted: "added",
  deleted: "removed",
  "moved here": "moved",
  "moved away": "moved",
};

function shown({ after, before }: BlockPair): Block {
  return (after ?? before) as Block;
}

/** What is inside a block that did not change in itself shares its fate. */
function childrenOf(pair: BlockPair): readonly BlockPair[] {
  if (pair.state === "changed") return pair.children;
  return shown(pair).children.map((child) => ({ ...pair, otherPlace: undefined, before: child, after: child }));
}

/** The characters from `from` to `to`, each with its look. */
function styled(spans: readonly Span[], from = 0, to = Number.POSITIVE_INFINITY): Content {
  let start = 0;
  return spans.map(({ text, format }) => {
    const piece = text.slice(Math.max(0, from - start), Math.max(0, to - start));
    start += text.length;
    const looks = LOOKS.filter((look) => format.some((entry) => entry === look || entry === `${look} single`));
    return piece !== "" && looks.length > 0 ? html`<span class="${looks.join(" ")}">${piece}</span>` : piece;
  });
}

function editedWords(before: Block, after: Block): Content {
  let [oldEnd, newEnd] = [0, 0];
  return diffWords(ownText(before), ownText(after)).map(({ kind, text }) => {
    if (kind !== "added") oldEnd += text.length;
    if (kind === "removed") return html`<del>${styled(before.spans, oldEnd - text.length, oldEnd)}</del>`;
    newEnd += text.length;
    const words = styled(after.spans, newEnd - text.length, newEnd);
    return kind === "added" ? html`<ins>${words}</ins>` : words;
  });
}

function wordsOf(pair: BlockPair): Content {
  const { before, after, state } = pair;
  const own = shown(pair);
  const result = own.result ? html` <small>→ ${own.result}</small>` : undefined;
  if (state === "changed" && before && after) return [editedWords(before, after), result, formatNote(before, after)];
  if (own.spans.length === 0) return undefined;
  const words = styled(own.spans);
  return [
    state === "inserted" ? html`<ins>${words}</ins>` : state === "deleted" ? html`<del>${words}</del>` : words,
    result,
  ];
}

function formatNote(before: Block, after: Block): Content {
  const change = formatChange(before, after);
  if (!change) return undefined;
  return html` <small>format: ${change.before && html`<del>${change.before}</del>`} ${change.after && html`<ins>${change.after}</ins>`}</small>`;
}

function folded(
  pairs: readonly BlockPair[],
  folds: Folds,
  draw: (pair: BlockPair, inner: Folds) => Content,
  frame?: Frame,
): Content {
  const listing = {
    length: pairs.length,
    context: pairs.some((pair) => ["slide", "sheet"].includes(shown(pair).kind)) ? 0 : CONTEXT,
    isChanged: (at: number): boolean => pairs[at].state !== "same",
    draw: (from: number, to: number, inner: Folds): Content => pairs.slice(from, to).map((pair) => draw(pair, inner)),
    describe: (from: number, to: number): string => describeFold(pairs.slice(from, to).map(shown), to < pairs.length),
    frame,
  };
  return withFolds(listing, folds);
}

function describeFold(hidden: readonly Block[], isFollowed: boolean): string {
  const heading = isFollowed && hidden.findLast(({ kind }) => kind === "heading");
  const noun = ["slide", "sheet", "shape", "row"].includes(hidden[0].kind) ? hidden[0].kind : "paragraph";
  return `${plural(hidden.length, `unchanged ${noun}`)}${heading ? `, then under “${ownText(heading)}”` : ""}`;
}

function blocksHtml(pairs: readonly BlockPair[], folds: Folds): Content {
  return pairs.map((pair) => blockHtml(pair, folds));
}

function contentsOf(pair: BlockPair, folds: Folds): Content {
  return pair.state === "changed" ? folded(pair.children, folds, blockHtml) : blocksHtml(childrenOf(pair), folds);
}

/** The number at the end of a place's XPath. */
function positionOf({ place }: BlockPair): number {
  return Number(/(\d+)\]$/.exec(place.xpath)?.[1]);
}

/** A changed row's pairs leave out the cells of new columns, which belong in their places all the same. */
function cellsOfSheetRow(row: BlockPair): readonly BlockPair[] {
  if (row.state !== "changed") return childrenOf(row);
  const cells: BlockPair[] = shown(row).children.map((after) => ({ ...row, after, state: "inserted", children: [] }));
  for (const cell of row.children) cells[positionOf(cell) - 1] = cell;
  return cells;
}

function sheetHtml(sheet: BlockPair, folds: Folds): Content {
  const all = childrenOf(sheet);
  const rows = all.filter((pair) => shown(pair).kind === "row");
  const width = rows.reduce((most, row) => Math.max(most, shown(row).children.length), 0);
  const numbers = new Map(rows.map((row, at) => [row, sheet.state === "changed" ? positionOf(row) : at + 1]));
  const rowHtml = (row: BlockPair, inner: Folds): Content =>
    html`<tr class="${CLASSES[row.state]}"><th>${numbers.get(row)}</th>${blocksHtml(cellsOfSheetRow(row), inner)}</tr>\n`;
  const frame: Frame = (button) => html`<tr class="fold"><td colspan="${width + 1}">${button}</td></tr>`;
  const letters = Array.from({ length: width }, (_, at) => html`<th>${columnName(at)}</th>`);
  const deletedColumns = (sheet.columns ?? []).flatMap(({ before, place }) =>
    before ? html`<p class="removed"><small>${place.label}</small> <del>${wholeText(before)}</del></p>` : [],
  );
  const drawings = blocksHtml(
    all.filter((pair) => shown(pair).kind !== "row"),
    folds,
  );
  return html`${deletedColumns}<div class="wide" tabindex="0"><table><tr><th aria-label="Row">#</th>${letters}</tr>${folded(rows, folds, rowHtml, frame)}</table></div>${drawings}`;
}

function caption(pair: BlockPair): Content {
  const { kind, name } = shown(pair);
  const isRenamed = pair.state === "changed" && kind !== "slide" && pair.before?.name !== name;
  const label = kind === "slide" ? pair.place.label : kind;
  const title = isRenamed ? html`<del>${pair.before?.name}</del> <ins>${name}</ins>` : kind !== "slide" && name;
  return html`<small class="caption">${label} ${title}</small>`;
}

function blockHtml(pair: BlockPair, folds: Folds): Content {
  const own = shown(pair);
  const style = CLASSES[pair.state];
  if (pair.state === "moved away") {
    const note = html`<small>Moved to ${pair.otherPlace?.label}</small>`;
    return own.kind === "row" ? html`<tr class="moved"><td>${note}</td></tr>` : html`<p class="moved">${note}</p>`;
  }
  const words = wordsOf(pair);
  switch (own.kind) {
    case "p":
      return isBlank(own) && pair.state === "same"
        ? undefined
        : html`<p class="${style}">${words}</p>${contentsOf(pair, folds)}\n`;
    case "heading":
      return html`<p role="heading" aria-level="${(own.level ?? 1) + 2}" class="${style}">${words}</p>${contentsOf(pair, folds)}\n`;
    case "table":
      return html`${words}<div class="wide" tabindex="0"><table>${blocksHtml(childrenOf(pair), folds)}</table></div>`;
    case "row":
      return html`<tr class="${style}">${blocksHtml(childrenOf(pair), folds)}</tr>\n`;
    case "cell":
      return html`<td class="${style}">${words}${blocksHtml(childrenOf(pair), folds)}</td>`;
    default:
      return html`<div class="box ${style}">${caption(pair)}${words}${own.kind === "sheet" ? sheetHtml(pair, folds) : contentsOf(pair, folds)}</div>\n`;
  }
}

export function documentHtml(root: BlockPair, folds: Folds): Content {
  return html`<div class="reading">${wordsOf(root)}${contentsOf(root, folds)}</div>`;
}
