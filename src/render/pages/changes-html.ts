// Changes node by node, as the terminal lists them, and the conflicts of a merge that has stopped.
import type { Change } from "../../diff/changes.js";
import type { OpenConflict } from "../../diff/compare.js";
import type { PassageLine } from "../../diff/passages/passage.js";
import { nearChanges } from "../../diff/passages/sentences.js";
import { diffWords, type WordChange } from "../../diff/words.js";
import { trimSpace } from "../../xml/content.js";
import { changeDetail } from "../change-detail.js";
import { placeOfConflict } from "../conflict-text.js";
import { placeOf } from "../diff-text.js";
import { finishText } from "../terminal.js";
import { type Content, html } from "./html.js";

const CONTEXT_CHARACTERS = 60;
const OPERATIONS = { insert: "inserted", delete: "deleted", update: "updated", move: "moved", rename: "renamed" };

export function markedHtml(words: readonly WordChange[]): Content {
  return words.map(({ kind, text }) =>
    kind === "same" ? text : kind === "added" ? html`<ins>${text}</ins>` : html`<del>${text}</del>`,
  );
}

function detailHtml(change: Change): Content {
  const { op, node, passage, before = "", after = "" } = change;
  if (passage?.summary) return markedHtml(passage.summary);
  const [old, now] = [trimSpace(before), trimSpace(after)];
  if (op !== "update" || node === "file" || old === now) return finishText(changeDetail(change), false);
  return markedHtml(
    diffWords(old, now).map(({ kind, text }, at, { length }) => ({
      kind,
      text: kind === "same" ? nearChanges(text, CONTEXT_CHARACTERS, at === 0, at === length - 1) : text,
    })),
  );
}

function passageHtml(lines: readonly PassageLine[], most: number): Content {
  if (lines.length === 0) return undefined;
  const drawn = lines.slice(0, most).map(({ sign, number, words }) => {
    const state = sign === "+" || sign === "-" ? "changed" : "same";
    return html`<div class="rows alone ${state}"><div class="${sign === "-" ? "old" : "new"}"><i>${number}</i><span>${markedHtml(words)}</span></div></div>`;
  });
  return html`<div class="source">${drawn}${lines.length > most && html`<div class="fold"><span>and ${lines.length - most} more lines</span></div>`}</div>`;
}

/** Items for a list of the class `changes`. `mostLines` cuts each passage short. */
export function changeItems(changes: readonly Change[], mostLines = 0): Content {
  return changes.map((change) => {
    const { op, place, passage } = change;
    const lines = [...(passage?.lines ?? [])];
    const isShownBelow = lines.length > 0 && (op === "insert" || op === "delete") && !passage?.summary;
    const heading = html`<p><span class="badge ${OPERATIONS[op]}">${OPERATIONS[op]}</span> <span class="xpath">${place ?? placeOf(change)}</span> <span>${!isShownBelow && detailHtml(change)}</span></p>`;
    return html`<div class="change" data-change>${!passage?.isSideEffect && heading}${passageHtml(lines, mostLines)}</div>\n`;
  });
}

export function conflictsHtml(open: readonly OpenConflict[]): Content {
  const side = (label: string, text: string): Content =>
    html`<div><h3>${label}</h3><pre class="code">${text || html`<span class="quiet">(nothing)</span>`}</pre></div>`;
  return open.map(
    ({ conflicts, ours, theirs }) =>
      html`<div class="conflict" data-change>${conflicts.map(
        (conflict) =>
          html`<p><span class="badge deleted">conflict</span> <code>${placeOfConflict(conflict)}</code> ${conflict.reason}</p>`,
      )}${ours + theirs !== "" && html`<div class="two">${side("Ours", ours)}${side("Theirs", theirs)}</div>`}</div>`,
  );
}
