// The frame around the files of a change: their list, and the controls.
import type { FilePair } from "../../diff/compare.js";
import { plural } from "../../util/collections.js";
import { type Content, html } from "./html.js";

/** A longer list starts closed, so that the first change is in sight. */
const MAX_OPENLY_LISTED = 12;

function fateOf({ before, after, renamed, unresolved }: FilePair): [style: string, word: string] {
  if (unresolved) return ["deleted", "conflict"];
  if (!before || !after) return after ? ["inserted", "added"] : ["deleted", "deleted"];
  return renamed ? ["moved", "renamed"] : ["updated", "modified"];
}

const TOOLBAR = html`<div class="toolbar"><span class="choice"><button type="button" data-step="-1" aria-keyshortcuts="k">Previous <kbd>k</kbd></button><button type="button" data-step="1" aria-keyshortcuts="j">Next change <kbd>j</kbd></button></span>
<span class="choice layouts" role="group" aria-label="Layout"><button type="button" data-layout="split" aria-pressed="true">Side by side</button><button type="button" data-layout="unified" aria-pressed="false" aria-keyshortcuts="u">Unified</button></span></div>`;

/** `sections` has an entry for each of `pairs`. `total` counts the files of other pages too. */
export function reviewHtml(
  pairs: readonly FilePair[],
  sections: readonly Content[],
  total: number = pairs.length,
): Content {
  if (pairs.length === 0) return html`<p class="empty">There are no differences.</p>`;
  const items = pairs.map((pair, at) => {
    const [style, word] = fateOf(pair);
    return html`<li><span class="badge ${style}">${word}</span> <a href="#file-${at}">${pair.file}</a></li>`;
  });
  return html`<details class="file-list"${pairs.length <= MAX_OPENLY_LISTED && html` open`}><summary>${plural(total, "changed file")}</summary><ul>${items}</ul></details>
${TOOLBAR}${sections.map((section, at) => html`<div id="file-${at}">${section}</div>`)}`;
}
