import { type CompareOptions, type Comparison, compare, type FilePair } from "../diff/compare.js";
import type { Hunk } from "../diff/lines.js";
import { diffWords } from "../diff/words.js";
import { plural } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import { type OutlineLine, outline } from "../xml/outline.js";
import { NONE, type Tree } from "../xml/tree.js";
import { changeDetail, countChanges, sameContentNote, withoutParts } from "./diff-text.js";
import { type Content, html, type Markup, page } from "./html.js";
import { documentHtml } from "./office-html.js";
import { finishText } from "./terminal.js";
import { eventHtml, shownText } from "./xml-html.js";

const Mark = { None: 0, Moved: 1, Edited: 2, OnlyHere: 3 } as const;
const CONTEXT_ROWS = 3;
/** These keep the page of a large file light enough to open. */
const MAX_FOLDED_ROWS = 4000;
const MAX_SHOWN_ROWS = 6000;
const MAX_LISTED_CHANGES = 500;

type Trees = NonNullable<Comparison["trees"]>;

/** One side of the page. */
interface Column {
  readonly tree: Tree;
  readonly lines: readonly OutlineLine[];
  readonly marks: Uint8Array;
  readonly partners: Int32Array;
}

type Row = readonly [OutlineLine | undefined, OutlineLine | undefined];

function columns({ matching, edits }: Trees): [Column, Column] {
  const [old, now] = [matching.a, matching.b].map((tree, side) => ({
    tree,
    lines: outline(tree),
    marks: new Uint8Array(tree.count),
    partners: side === 0 ? matching.forward : matching.backward,
  }));
  const mark = ({ tree, marks, partners }: Column, node: number, op: string): void => {
    if (op === "update" || op === "rename") marks[node] = Mark.Edited;
    if (op === "rename") marks[tree.ends[node]] = Mark.Edited;
    for (let event = node; op !== "update" && op !== "rename" && event <= tree.ends[node]; event++) {
      if ((partners[event] === NONE) !== (op === "move")) marks[event] ||= op === "move" ? Mark.Moved : Mark.OnlyHere;
    }
  };
  for (const { op, x, y } of edits) {
    if (x !== NONE) mark(old, x, op);
    if (y !== NONE) mark(now, y, op);
  }
  return [old, now];
}

/** Lines face each other where they begin with the same node and it has not moved. */
function pairLines(old: Column, now: Column, moved: ReadonlySet<number>): Row[] {
  const oldIndexes = new Map(old.lines.map(({ from }, index) => [from, index]));
  const rows: Row[] = [];
  let [next, movedUntil, unpaired] = [0, 0, [] as OutlineLine[]];
  const flush = (until: number): void => {
    for (; next < until; next++) rows.push([old.lines[next], undefined]);
    for (const line of unpaired) rows.push([undefined, line]);
    unpaired = [];
  };
  for (const line of now.lines) {
    if (moved.has(line.from)) movedUntil = Math.max(movedUntil, now.tree.ends[line.from]);
    const partner = line.from > movedUntil ? (oldIndexes.get(now.partners[line.from]) ?? NONE) : NONE;
    if (partner < next) unpaired.push(line);
    else {
      flush(partner);
      rows.push([old.lines[next++], line]);
    }
  }
  flush(old.lines.length);
  return rows;
}

function markOf({ marks }: Column, line: OutlineLine | undefined): number {
  return line ? marks.subarray(line.from, line.to).reduce((most, mark) => Math.max(most, mark), Mark.None) : Mark.None;
}

function cell(own: Column, other: Column, line: OutlineLine | undefined, isNew: boolean): Markup {
  if (!line) return html`<i></i><span class="absent"></span>`;
  const { tree, marks, partners } = own;
  const highlight = (text: string): Markup => (isNew ? html`<ins>${text}</ins>` : html`<del>${text}</del>`);
  const isWholeLine = marks.subarray(line.from, line.to).every((mark) => mark === Mark.OnlyHere);
  const content: Content[] = [];
  for (let event = line.from; event < line.to; event++) {
    if (isWholeLine || marks[event] < Mark.Edited) content.push(eventHtml(tree, event, line));
    else if (marks[event] === Mark.OnlyHere) content.push(highlight(shownText(tree, event, line)));
    else {
      const text = shownText(tree, event, line);
      const partnerText = shownText(other.tree, partners[event], {
        ...line,
        from: event === line.from ? partners[event] : NONE,
      });
      const parts = isNew ? diffWords(partnerText, text) : diffWords(text, partnerText);
      content.push(
        parts.map(({ kind, text: words }) =>
          kind === "same" ? words : (kind === "added") === isNew && highlight(words),
        ),
      );
    }
  }
  const mark = markOf(own, line);
  const style = mark === Mark.None ? "" : mark === Mark.Moved ? "moved" : isNew ? "added" : "removed";
  return html`<i>${tree.lineAt(tree.start(line.from))}</i><span class="${style}" style="--depth:${line.depth}">${content}</span>`;
}

function xmlRows(trees: Trees): Content {
  const [old, now] = columns(trees);
  const rows = pairLines(old, now, trees.moved);
  const isShown = new Uint8Array(rows.length);
  rows.forEach(([left, right], at) => {
    if (markOf(old, left) + markOf(now, right) > 0)
      isShown.fill(1, Math.max(0, at - CONTEXT_ROWS), at + CONTEXT_ROWS + 1);
  });
  const render = (some: readonly Row[]): Content =>
    some.map(
      ([left, right]) => html`<div class="row">${cell(old, now, left, false)}${cell(now, old, right, true)}</div>\n`,
    );
  const parts: Content[] = [];
  let [folded, shown] = [0, 0];
  for (let from = 0, to = 0; from < rows.length; from = to) {
    while (to < rows.length && isShown[to] === isShown[from]) to++;
    if (isShown[from] || to - from < CONTEXT_ROWS) {
      parts.push(render(rows.slice(from, Math.min(to, from + MAX_SHOWN_ROWS - shown))));
      shown += to - from;
      if (shown >= MAX_SHOWN_ROWS) return [parts, html`<div class="fold">The rest is too long to show.</div>`];
      continue;
    }
    const summary = `${plural(to - from, "unchanged line")}${breadcrumb(now.tree, rows[to]?.[1])}`;
    const fits = folded + to - from <= MAX_FOLDED_ROWS;
    if (fits) folded += to - from;
    parts.push(
      fits
        ? html`<details><summary>${summary}</summary>${render(rows.slice(from, to))}</details>`
        : html`<div class="fold">${summary}</div>`,
    );
  }
  return parts;
}

function breadcrumb(tree: Tree, line: OutlineLine | undefined): string {
  const ancestors = line ? tree.path(tree.parents[line.from]) : [];
  const label = (element: number): string =>
    tree.name(element) +
    (tree.kinds[element + 1] === Kind.Attribute ? ` ${tree.source(element + 1).slice(0, 60)}` : "");
  return ancestors.length > 1 ? `, then in ${ancestors.slice(1).map(label).join(" › ")}` : "";
}

function hunkRows({ oldStart, newStart, lines }: Hunk): Content {
  const rows: Content[] = [html`<div class="fold">From line ${newStart}</div>`];
  const numbers = [oldStart, newStart];
  const side = (at: number, line: string | undefined, style: string): Markup =>
    line === undefined
      ? html`<i></i><span class="absent"></span>`
      : html`<i>${numbers[at]++}</i><span class="${style}">${line.slice(1).trimEnd()}</span>`;
  for (let from = 0, to = 1; from < lines.length; from = to++) {
    while (lines[from][0] !== " " && to < lines.length && lines[to][0] !== " ") to++;
    const [olds, news] = ["+", "-"].map((absent) => lines.slice(from, to).filter((line) => line[0] !== absent));
    const isChanged = lines[from][0] !== " ";
    for (let at = 0; at < Math.max(olds.length, news.length); at++) {
      rows.push(
        html`<div class="row">${side(0, olds[at], isChanged ? "removed" : "")}${side(1, news[at], isChanged ? "added" : "")}</div>\n`,
      );
    }
  }
  return rows.slice(0, MAX_SHOWN_ROWS);
}

function fileSection(comparison: Comparison): Content {
  const { file, oldFile, changes, formattingOnly, hunks, trees, blocks, parts } = comparison;
  if (parts?.some((part) => part.changes.length > 0))
    return [...withoutParts(comparison), ...parts].map((own) => fileSection(own));
  if (changes.length === 0 && !formattingOnly) return undefined;
  const ofFile = changes.filter(({ node, place }) => node === "file" && place === undefined);
  const ofNodes = changes.filter((change) => !ofFile.includes(change) && change.node !== "lines");
  const summary = [
    ...ofFile.map(changeDetail),
    ...(ofFile.length < changes.length ? [countChanges(changes.slice(ofFile.length))] : []),
  ];
  const listed = ofNodes
    .slice(0, MAX_LISTED_CHANGES)
    .map(
      (change) =>
        html`<li>${change.op} <code>${change.place ?? change.xpath}</code> <span class="quiet">${finishText(changeDetail(change), false)}</span></li>`,
    );
  const rows = trees?.edits.length ? xmlRows(trees) : hunks?.map(hunkRows);
  return html`<section><h2>${oldFile === undefined ? file : `${oldFile} → ${file}`} <span class="quiet">${formattingOnly ? sameContentNote(comparison) : summary.join(", ")}</span></h2>
${listed.length > 0 && html`<details class="changes"><summary>List of changes</summary><ul>${listed}</ul></details>`}
${blocks && documentHtml(blocks)}${rows && html`<div class="sides code">${rows}</div>`}</section>\n`;
}

/** The files side by side, with unchanged parts folded. */
export function diffSections(
  pairs: readonly FilePair[],
  options: CompareOptions,
): { sections: Content; differs: boolean } {
  let differs = false;
  const sections = pairs.map((pair) => {
    const comparison = compare(pair, { ...options, whole: true });
    differs ||= comparison.changes.length > 0;
    return fileSection(comparison);
  });
  return { differs, sections: sections.some(Boolean) ? sections : html`<p>There are no differences.</p>` };
}

export function diffPage(title: string, sections: Content): string {
  return page(title, html`<main><h1>${title}</h1>${sections}</main>`);
}
