import { authorName } from "../render/blame-text.js";
import { shortIdentifier } from "../render/log-text.js";
import { html } from "../render/pages/html.js";
import type { History } from "../repository/reading/history.js";
import { subjectOf } from "../repository/reading/version-info.js";
import { nameBadges, type View, versionLabel, versionLink } from "./layout.js";
import { servedReview } from "./served-review.js";
import { type PageRequest, urlOf } from "./urls.js";

export function versionPage(history: History, { revision, query, nameOf }: PageRequest): View {
  const version = history.version(revision);
  const { hash, message, author, date, branchId } = version;
  const parents = version.parents.map(
    (parent) => html`<span>parent ${versionLink(history.version(parent), nameOf)}</span>`,
  );
  const path = query.get("path") ?? "";
  const details = message.trimStart().split("\n").slice(1).join("\n").trim();
  return {
    title: subjectOf(message) || "(no message)",
    revision: hash,
    body: html`${details && html`<pre class="message">${details}</pre>`}
<p class="facts"><span>${nameBadges(version)}<strong title="${author}">${authorName(author)}</strong> ${date.slice(0, 16).replace("T", " ")}</span>
<span title="${hash}">${versionLabel(version, nameOf)}</span>${parents}${branchId && html`<span>branch identifier ${shortIdentifier(branchId)}</span>`}
<a href="${urlOf("tree", hash)}">Browse the files</a></p>
${path && html`<p>Only ${path} is shown. <a href="${urlOf("version", hash)}">Show all that it changed</a></p>`}
${servedReview(history, { from: "", to: hash }, query, (skip) => urlOf("version", hash, "", { path, skip }))}`,
  };
}
