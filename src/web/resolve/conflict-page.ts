import { diffWords } from "../../diff/words.js";
import type { OpenQuestion } from "../../merge/open-file.js";
import { asset } from "../../render/pages/assets.js";
import { type Content, html, Markup, page } from "../../render/pages/html.js";
import { plural } from "../../util/collections.js";
import { truncate } from "../../util/words.js";
import { placesOf, type Session, type Step } from "./session.js";

/** An answer that was refused, so that what was typed is not lost. */
export interface Refusal {
  readonly message: string;
  readonly typed: readonly string[];
}

const MAX_CONTEXT_CHARACTERS = 400;
const [MIN_EDITOR_ROWS, MAX_EDITOR_ROWS] = [3, 20];

/** The style sheet is in the page, since the server is gone by the time that the last page is drawn. */
function framed(title: string, body: Content, script: Content = undefined): string {
  return page(
    title,
    body,
    html`<link rel="icon" href="data:,"><style>${new Markup(asset("resolve.css"))}</style>${script}`,
  );
}

function lessLineEnd(text: string): string {
  return text.replace(/\r?\n$/, "");
}

function button(choice: string, label: string, key: string, keyLabel: string = key): Content {
  return html`<button class="take" name="choice" value="${choice}" aria-keyshortcuts="${key}">${label} <kbd>${keyLabel}</kbd></button>`;
}

/** The question as it is shown: less the indentation that all its lines have, which would only take room. */
function unindented(question: OpenQuestion): OpenQuestion {
  const { base, ours, theirs, around = ["", ""] } = question;
  const indents = [base ?? "", ours, theirs, ...around].flatMap((text) => text.match(/^[ \t]*(?=[^\s⋮])/gm) ?? []);
  const margin = indents.reduce((least, { length }) => Math.min(least, length), indents[0]?.length ?? 0);
  const less = (text: string): string => text.replace(new RegExp(`^[ \\t]{${margin}}`, "gm"), "");
  return {
    ...question,
    base: base && less(base),
    ours: less(ours),
    theirs: less(theirs),
    around: [less(around[0]), less(around[1])],
  };
}

/** One version within its surroundings, with what it changed from `other` marked. */
function versionHtml({ around = ["", ""], conflicts }: OpenQuestion, text: string, other: string | undefined): Content {
  const words =
    other === undefined
      ? [{ kind: "same", text: lessLineEnd(text) }]
      : diffWords(lessLineEnd(other), lessLineEnd(text));
  const marked = words.map(({ kind, text: own }) =>
    kind === "same" ? own : kind === "added" && html`<ins>${own}</ins>`,
  );
  const context = (lines: string): Content => lines !== "" && html`<span class="quiet">${lessLineEnd(lines)}</span>`;
  const before = around[0].length > MAX_CONTEXT_CHARACTERS ? `…${around[0].slice(-MAX_CONTEXT_CHARACTERS)}` : around[0];
  const style = conflicts[0].place === undefined ? "code" : "words";
  return html`<pre class="${style}">${context(before)}<span class="own">${text === "" ? html`<i class="quiet">(nothing)</i>` : marked}</span>${context(truncate(around[1], MAX_CONTEXT_CHARACTERS))}</pre>`;
}

function card(title: Content, tools: Content, content: Content): Content {
  return html`<section class="card"><div><h2>${title}</h2>${tools}</div>${content}</section>`;
}

function editor({ question, answer }: Step, refusal: Refusal | undefined): Content {
  if (!question.can.includes("text")) return undefined;
  const tools = [
    question.can.includes("both") && button("both", "Take both, ours first", "b"),
    button("text", "Save what is typed", "Control+Enter", "Ctrl+Enter"),
  ];
  const style = question.conflicts[0].place === undefined ? "" : "words";
  const earlier =
    refusal?.typed ?? (typeof answer === "object" ? [answer.text, ...(answer.others ?? [])].map(lessLineEnd) : []);
  const areas = placesOf(question).map(({ ours, theirs }, at, { length }) => {
    const text = earlier[at] ?? lessLineEnd(ours || theirs);
    const rows = Math.min(MAX_EDITOR_ROWS, Math.max(MIN_EDITOR_ROWS, text.split("\n").length + 1));
    const label = length > 1 ? `The result at place ${at + 1} of ${length}` : "The result";
    // A browser drops a line break that comes first in a text area.
    return html`${length > 1 && html`<p class="place">${label}</p>`}<textarea name="typed" class="${style}" rows="${rows}" aria-label="${label}" spellcheck="false"${refusal && at === 0 && html` autofocus`}>\n${text}</textarea>`;
  });
  return card(html`Or type the result <kbd>e</kbd>`, tools, areas);
}

export function conflictPage({ steps }: Session, at: number, refusal?: Refusal): string {
  const step = steps[at];
  const [{ file, answer }, question] = [step, unindented(step.question)];
  const { conflicts, base, ours, theirs } = question;
  const done = steps.filter((own) => own.answer).length;
  const link = (to: number, label: string, key: string): Content =>
    steps[to] && html`<a href="${to + 1}" aria-keyshortcuts="${key}">${label} <kbd>${key}</kbd></a>`;
  const reasons = conflicts.map(({ xpath, reason, part, place }) => {
    const where = place ?? [part, xpath !== "/" && xpath].filter(Boolean).join(" ");
    return html`<p class="reason">${where && html`<code>${where}</code>`}${reason[0].toUpperCase()}${reason.slice(1)}</p>`;
  });
  const versions = [
    card("Ours", button("ours", "Take ours", "o"), versionHtml(question, ours, base ?? theirs)),
    base !== undefined &&
      card("Base", html`<span class="quiet">what both started from</span>`, versionHtml(question, base, undefined)),
    card("Theirs", button("theirs", "Take theirs", "t"), versionHtml(question, theirs, base ?? ours)),
  ];
  const title = `Conflict ${at + 1} of ${steps.length}`;
  const body = html`<header class="progress"><strong>${title}</strong><progress value="${done}" max="${steps.length}" aria-label="Settled"></progress>
<span class="quiet">${done} settled</span><nav>${link(at - 1, "Previous", "k")}${link(at + 1, "Next", "j")}</nav></header>
<main><h1>${file.path}</h1>${reasons}${answer && html`<p class="quiet">Settled with ${typeof answer === "object" ? "your own text" : answer}. Another answer replaces that.</p>`}
${refusal && html`<p class="problem" role="alert">Nothing was saved: ${refusal.message}</p>`}
<form method="post" action="${at + 1}"><div class="versions">${versions}</div>${editor(step, refusal)}</form></main>`;
  return framed(`${title} · ${file.path}`, body, html`<script src="keys.js" type="module"></script>`);
}

export function donePage({ files, steps }: Session): string {
  const body = html`<main class="done"><h1>${plural(steps.length, "conflict")} settled</h1>
<ul>${files.map(({ path }) => html`<li><code>${path}</code></li>`)}</ul><p class="quiet">All is saved. You can close this page, and go on in the terminal.</p></main>`;
  return framed("Settled", body);
}
