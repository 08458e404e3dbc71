import { numberOrHash } from "../render/log-text.js";
import { html, type Markup } from "../render/pages/html.js";
import type { History } from "../repository/reading/history.js";
import { subjectOf } from "../repository/reading/version-info.js";
import { byline, type View, versionLink } from "./layout.js";
import { servedReview } from "./served-review.js";
import { type PageRequest, queryText } from "./urls.js";

export function compareForm(from: string, to: string, path: string): Markup {
  return html`<form action="/diff" class="compare"><label>From <input name="from" value="${from}" size="10" placeholder="its parent"></label>
<label>to <input name="to" value="${to}" size="10" required></label>
<label>in <input name="path" value="${path}" size="14" placeholder="all files"></label><button>Compare</button></form>`;
}

export function diffPage(history: History, { query, nameOf }: PageRequest): View {
  const [from, to, path] = [query.get("from") ?? "", query.get("to") || "HEAD", query.get("path") ?? ""];
  const [before, after] = [from === "" ? undefined : history.version(from), history.version(to)];
  const compared = { from: before?.hash ?? "", to: after.hash };
  const review = servedReview(history, compared, query, (skip) => `/diff${queryText({ ...compared, path, skip })}`);
  return {
    title: before
      ? [before, after].map(({ hash }) => numberOrHash(hash, nameOf)).join(" → ")
      : subjectOf(after.message) || "(no message)",
    revision: after.hash,
    body: html`<p class="facts"><span>${before && html`${versionLink(before, nameOf)} → `}${versionLink(after, nameOf)}</span><span>${byline(after)}</span></p>
${compareForm(from, to, path)}${review}`,
  };
}

export function uncommittedPage(history: History, { query, nameOf }: PageRequest): View {
  const head = history.hasRevision("HEAD") ? history.version("HEAD") : undefined;
  const pageUrl = (skip: number): string => `/uncommitted${queryText({ path: query.get("path") ?? "", skip })}`;
  return {
    title: "Uncommitted changes",
    body: html`<p class="facts"><span>The tracked working files${head && html`, against ${versionLink(head, nameOf)}`}</span></p>
${servedReview(history, { from: head?.hash ?? "", to: "" }, query, pageUrl)}`,
  };
}
