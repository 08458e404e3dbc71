// All that a page shows of one changed file: its conflicts, its picture, and a choice of views.

import { type CompareOptions, type FilePair, isGenerated } from "../../diff/compare.js";
import { linesOfFile } from "../../diff/passages/source-lines.js";
import { differs, type Reviewed, review, withPartsApart } from "../../diff/review.js";
import { markedColumns, type Row, rowsOfWholeTree, textRows, xmlRows } from "../../diff/rows.js";
import { parseSide, type Side } from "../../diff/sides.js";
import { isProse } from "../../formats/prose-roles.js";
import { plural } from "../../util/collections.js";
import { decodePlainText } from "../../xml/plain-text.js";
import { changeDetail, countChanges } from "../change-detail.js";
import { generatedNote, sameContentNote } from "../diff-text.js";
import { changeItems, conflictsHtml } from "./changes-html.js";
import { type Folds, type Make, withFolds } from "./folds.js";
import { type Content, html } from "./html.js";
import { documentHtml } from "./office-html.js";
import { picturesHtml, pictureType } from "./pictures-html.js";
import { proseHtml } from "./prose-html.js";
import { type RowsOfFile, rowsHtml } from "./rows-html.js";
import { changedSymbols } from "./sprites.js";

type View = readonly [name: string, make: Make];

function wholeFileRows(side: Side, isAdded: boolean): RowsOfFile {
  const tree = parseSide(side)?.tree;
  const column = tree && { tree, marks: new Uint8Array(0), partners: new Int32Array(0) };
  if (tree) return { rows: rowsOfWholeTree(tree, isAdded), columns: [column, column], isAlone: true };
  const rows = Array.from(
    linesOfFile(side),
    ({ text }, at): Row => ({
      [isAdded ? "now" : "old"]: { first: at + 1, last: at + 1, content: text },
      state: "changed",
    }),
  );
  return { rows, isAlone: true };
}

function listView(changes: Reviewed["changes"]): View {
  const draw = (from: number, to: number): Content => changeItems(changes.slice(from, to));
  const listing = {
    length: changes.length,
    context: 0,
    isChanged: (): boolean => true,
    draw,
    describe: (): string => "",
  };
  return ["By node", (folds) => html`<div class="changes code">${withFolds(listing, folds)}</div>`];
}

/** The ways to look at a change, the usual one first. Whatever they need of the file has been read on return. */
function viewsOf(diff: Reviewed, { exact, context }: CompareOptions): View[] {
  const { trees, blocks, compared, sides: [before, after] = [] } = diff;
  const listed = diff.changes.filter(
    ({ node, place, generated }) => (node !== "file" || place !== undefined) && (exact || !generated),
  );
  const sourceView = (file: RowsOfFile): View[] =>
    file.rows.length > 0 ? [["Source", (folds) => rowsHtml(file, folds, context)]] : [];
  if (blocks) {
    const reading: View[] = blocks.state === "same" ? [] : [["Reading", (folds) => documentHtml(blocks, folds)]];
    return listed.length > 0 ? [...reading, listView(listed)] : [];
  }
  if (!before || !after) return before || after ? sourceView(wholeFileRows((after ?? before) as Side, !before)) : [];
  if (compared === "lines") {
    const [old, now] = [before, after].map((side) => ({ text: decodePlainText(side.read()), first: 1 }));
    return sourceView({ rows: textRows(old, now) });
  }
  if (!trees || listed.length === 0) return [];
  const { matching, moved } = trees;
  // The page wraps prose in its own way, so a new wrapping would be a change with nothing to see.
  const columns = markedColumns(
    trees,
    trees.edits.filter((edit) => edit.detail !== "rewrapped" && (exact || !isGenerated(matching, edit))),
  );
  const reading: View[] = isProse(matching.b) ? [["Reading", (folds) => proseHtml(matching, columns, folds)]] : [];
  return [...sourceView({ rows: xmlRows(...columns, moved), columns, trees }), ...reading, listView(listed)];
}

function summaryOf(diff: Reviewed, exact: boolean | undefined): string {
  const { changes, formattingOnly, compared, open = [] } = diff;
  if (formattingOnly && open.length === 0) return sameContentNote(diff);
  const ofFile = changes.filter(({ node, place }) => node === "file" && place === undefined);
  const generated = changes.filter((change) => change.generated && !exact);
  const others = changes.slice(ofFile.length).filter((change) => !change.rewrapped && (exact || !change.generated));
  const rewrapped = changes.filter((change) => change.rewrapped);
  return [
    open.length > 0 && plural(open.length, "conflict"),
    ...ofFile.map(changeDetail),
    others.length > 0 && (compared === "lines" ? plural(others.length, "change") : countChanges(others)),
    rewrapped.length > 0 && `${rewrapped.length} re-wrapped`,
    generated.length > 0 && generatedNote(generated),
  ]
    .filter(Boolean)
    .join(", ");
}

function pictureOf({ file, sides = [undefined, undefined], compared, changes, trees }: Reviewed): Make | undefined {
  const type = pictureType(file);
  const isOnlyRenamed = compared === "none" && changes.every(({ op }) => op !== "insert" && op !== "delete");
  if (type === undefined || isOnlyRenamed) return undefined;
  const symbols = trees && changedSymbols(trees.matching, trees.edits);
  const [before, after] = symbols?.sheets ?? sides.map((side) => side?.read());
  return () => picturesHtml(type, before, after, symbols?.note);
}

function sectionOf(diff: Reviewed, options: CompareOptions, links: Content): Make {
  const { file, oldFile, open = [] } = diff;
  const [views, picture] = [viewsOf(diff, options), pictureOf(diff)];
  const tabs = views.map(
    ([name], at) => html`<button type="button" data-view="${name}" aria-pressed="${String(at === 0)}">${name}</button>`,
  );
  return (
    folds,
  ) => html`<section class="file"><div class="file-bar"><h2>${oldFile === undefined ? file : `${oldFile} → ${file}`}</h2>
<span class="quiet">${summaryOf(diff, options.exact)}</span><span class="tools">${links}${views.length > 1 && html`<span class="choice" role="group" aria-label="View">${tabs}</span>`}</span></div>
${conflictsHtml(open)}${picture && folds.later("Draw it", picture)}${views.map(
  ([name, make], at) =>
    html`<div data-panel="${name}"${at > 0 && html` hidden`}>${at === 0 ? make(folds) : folds.later("Show it", make)}</div>`,
)}</section>\n`;
}

export interface FileHtml {
  readonly hasChanges: boolean;
  /** It can be called after the pair has ceased to be readable. */
  readonly make: Make;
}

export function fileHtml(pair: FilePair, options: CompareOptions, links: Content = undefined): FileHtml {
  const diff = review(pair, { ...options, whole: true });
  const sections = withPartsApart(diff)
    .filter(differs)
    .map((own) => sectionOf(own, options, own.file === diff.file && links));
  return {
    hasChanges: diff.changes.length + (diff.open?.length ?? 0) > 0,
    make: (folds: Folds): Content => sections.map((make) => make(folds)),
  };
}
