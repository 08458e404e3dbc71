import { diffSections } from "../render/diff-html.js";
import { html, type Markup } from "../render/html.js";
import type { History } from "../repository/reading/history.js";
import { subjectOf } from "../repository/reading/version-info.js";
import { plural } from "../util/collections.js";
import { byline, type View, versionLink } from "./layout.js";
import { countIn, type PageRequest, queryText } from "./urls.js";

const FILES_A_PAGE = 50;

export function compareForm(from: string, to: string, path: string): Markup {
  return html`<form action="/diff"><label>From <input name="from" value="${from}" size="12" placeholder="its parent"></label>
<label>to <input name="to" value="${to}" size="12" required></label>
<label>in <input name="path" value="${path}" size="16" placeholder="all files"></label><button>Compare</button></form>`;
}

export function diffPage(history: History, { query }: PageRequest): View {
  const [from, to, path] = [query.get("from") ?? "", query.get("to") || "HEAD", query.get("path") ?? ""];
  const [before, after] = [from === "" ? undefined : history.version(from), history.version(to)];
  const [paths, skip] = [path === "" ? [] : [path], countIn(query, "skip")];
  const selection = before ? { from: before.hash, to: after.hash, paths } : { version: after.hash, paths };
  const [sections, left] = history.withPairs(
    selection,
    (pairs) =>
      [diffSections(pairs.slice(skip, skip + FILES_A_PAGE), {}).sections, pairs.length - skip - FILES_A_PAGE] as const,
  );
  return {
    title: before ? `v${before.version} → v${after.version}` : `v${after.version} ${subjectOf(after.message)}`,
    revision: after.hash,
    body: html`<p>${before && html`${versionLink(before)} → `}${versionLink(after)} <span class="quiet">${byline(after)}</span></p>
${compareForm(from, to, path)}${sections}
${left > 0 && html`<p><a href="/diff${queryText({ from, to, path, skip: skip + FILES_A_PAGE })}">${plural(left, "more file")}</a></p>`}`,
  };
}
