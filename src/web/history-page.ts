import { Locator } from "../diff/locator.js";
import { diffLines } from "../render/diff-text.js";
import { html } from "../render/html.js";
import { finishText } from "../render/terminal.js";
import type { History } from "../repository/reading/history.js";
import { nodeLog } from "../repository/reading/node-log.js";
import { subjectOf } from "../repository/reading/version-info.js";
import { nodeIn, shownDocument } from "./document-page.js";
import { byline, type View, versionLink } from "./layout.js";
import { type PageRequest, queryText, urlOf } from "./urls.js";

/** A version's changes take a reading of the whole file twice, so only this many bytes' worth are spelled out. */
const DETAILED_BYTES = 16 << 20;
const MAX_DETAILED_VERSIONS = 100;
const MAX_CHANGE_LINES = 30;

/** The URL that names by an XPath the node that a row names by its position. */
export function historyUrl(history: History, request: PageRequest): string {
  const shown = shownDocument(history, request);
  return urlOf("history", shown.hash, shown.path, {
    node: new Locator(shown.tree, shown.rules).xpath(nodeIn(shown, request.query)),
  });
}

export function historyPage(history: History, { revision, path, query }: PageRequest): View {
  const [xpath, start] = [query.get("node") ?? "/*", history.version(revision)];
  const { size } = history.file(path, start.hash);
  const limit = Math.min(MAX_DETAILED_VERSIONS, Math.floor(DETAILED_BYTES / size));
  const detailed = nodeLog(history, path, xpath, { revision: start.hash, diffs: true, limit });
  const versions = detailed.length < limit ? detailed : nodeLog(history, path, xpath, { revision: start.hash });
  const entries = versions.map((version, at) => {
    const diff = detailed[at]?.diff;
    const lines = diff ? [...diffLines([diff])].slice(1) : [];
    const shown = lines.length > MAX_CHANGE_LINES ? [...lines.slice(0, MAX_CHANGE_LINES), "…"] : lines;
    return html`<section><h2>${versionLink(version)} <a href="/diff${queryText({ to: version.hash, path: diff?.file ?? path })}">${subjectOf(version.message)}</a>
<span class="quiet">${byline(version)}</span></h2>${shown.length > 0 && html`<pre class="code">${finishText(shown.join("\n"), false)}</pre>`}</section>`;
  });
  return {
    title: "History of a node",
    revision: start.hash,
    body: html`<p><code>${xpath}</code> in <a href="${urlOf("file", start.hash, path)}">${path}</a></p>${entries}`,
  };
}
