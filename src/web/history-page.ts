import { Locator } from "../diff/locator.js";
import { changeItems } from "../render/pages/changes-html.js";
import { html } from "../render/pages/html.js";
import type { History } from "../repository/reading/history.js";
import { nodeLog } from "../repository/reading/node-log.js";
import { subjectOf } from "../repository/reading/version-info.js";
import { plural } from "../util/collections.js";
import { nodeIn, shownDocument } from "./document-page.js";
import { byline, type View, versionLabel } from "./layout.js";
import { type PageRequest, urlOf } from "./urls.js";

/** A version's changes take a reading of the whole file twice, so only this many bytes' worth are spelled out. */
const DETAILED_BYTES = 16 << 20;
const MAX_DETAILED_VERSIONS = 100;
const [MAX_CHANGES, MAX_PASSAGE_LINES] = [12, 20];

/** The URL that names by an XPath the node that a row names by its position. */
export function historyUrl(history: History, request: PageRequest): string {
  const shown = shownDocument(history, request);
  return urlOf("history", shown.hash, shown.path, {
    node: new Locator(shown.tree, shown.rules).xpath(nodeIn(shown, request.query)),
  });
}

export function historyPage(history: History, { revision, path, query, nameOf }: PageRequest): View {
  const [xpath, start] = [query.get("node") ?? "/*", history.version(revision)];
  const { size } = history.file(path, start.hash);
  const limit = Math.min(MAX_DETAILED_VERSIONS, Math.floor(DETAILED_BYTES / size));
  const detailed = nodeLog(
    history,
    path,
    xpath,
    {
      revision: start.hash,
      diffs: true,
      limit,
    },
    { passages: true },
  );
  const versions = detailed.length < limit ? detailed : nodeLog(history, path, xpath, { revision: start.hash });
  const entries = versions.map((version, at) => {
    const diff = detailed[at]?.diff;
    const changes = diff?.changes ?? [];
    const url = urlOf("version", version.hash, "", { path: diff?.file ?? path });
    const more =
      changes.length > MAX_CHANGES &&
      html`<p class="note"><a href="${url}">${plural(changes.length - MAX_CHANGES, "more change")}</a></p>`;
    return html`<section class="card entry"><h2><a href="${url}">${subjectOf(version.message) || "(no message)"}</a>
<span class="quiet">${byline(version)} · ${versionLabel(version, nameOf)}</span></h2>${changes.length > 0 && html`<div class="code">${changeItems(changes.slice(0, MAX_CHANGES), MAX_PASSAGE_LINES)}</div>`}${more}</section>`;
  });
  return {
    title: "History of a node",
    revision: start.hash,
    body: html`<p><code>${xpath}</code> in <a href="${urlOf("file", start.hash, path)}">${path}</a></p>${entries}`,
  };
}
