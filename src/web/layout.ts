import { authorName } from "../render/blame-text.js";
import { type Content, html, type Markup, page } from "../render/html.js";
import { shortHash } from "../render/log-text.js";
import type { History } from "../repository/reading/history.js";
import type { VersionInfo } from "../repository/reading/version-info.js";
import { urlOf } from "./urls.js";

export interface View {
  readonly title: string;
  readonly body: Content;
  /** The version that the search box looks in. */
  readonly revision?: string | undefined;
}

export function framed(history: History, { title, body, revision = "HEAD" }: View, searched = ""): string {
  const links = html`<link rel="stylesheet" href="/style.css"><link rel="icon" href="data:,"><script src="/folding.js" defer></script>`;
  const header = html`<header><a href="/">${history.name}</a><a href="${urlOf("version", revision)}">Files</a><a href="/diff">Compare</a>
<form action="/search" role="search"><input type="hidden" name="rev" value="${revision}">
<input name="q" type="search" value="${searched}" aria-label="Words or an XPath" placeholder="Words, or an XPath such as //title" required>
<button>Search</button><button name="xpath" value="1">XPath</button></form></header>`;
  return page(`${title} · ${history.name}`, html`${header}<main><h1>${title}</h1>${body}</main>`, links);
}

export function versionLink({ hash, version }: VersionInfo): Markup {
  return html`<a href="${urlOf("version", hash)}">v${version} <code>${shortHash(hash)}</code></a>`;
}

export function nameBadges({ branches, tags }: VersionInfo): Content {
  return [
    branches.map((name) => html`<span class="ref">${name}</span>`),
    tags.map((name) => html`<span class="ref is-tag">${name}</span>`),
  ];
}

export function byline({ author, date }: VersionInfo): string {
  return `${date.slice(0, 10)} ${authorName(author)}`;
}
