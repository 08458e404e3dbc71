import { authorName } from "../render/blame-text.js";
import { shortHash } from "../render/log-text.js";
import { type Content, html, type Markup, page } from "../render/pages/html.js";
import type { History } from "../repository/reading/history.js";
import type { NameVersion, VersionInfo } from "../repository/reading/version-info.js";
import { urlOf } from "./urls.js";

export interface View {
  readonly title: string;
  /** What stands at the top, if it is more than the title. */
  readonly heading?: Content;
  readonly body: Content;
  /** The version that the search box looks in. */
  readonly revision?: string | undefined;
}

export function framed(
  history: History,
  { title, heading = title, body, revision = "HEAD" }: View,
  searched = "",
): string {
  const links = html`<link rel="stylesheet" href="/style.css"><link rel="icon" href="data:,"><script src="/folding.js" type="module"></script>`;
  const header = html`<header class="site-bar"><a href="/">${history.name}</a>
<nav><a href="/">Versions</a><a href="${urlOf("tree", revision)}">Files</a>${history.hasWorkingFiles && html`<a href="/uncommitted">Uncommitted</a>`}<a href="/diff">Compare</a></nav>
<form action="/search" role="search"><input type="hidden" name="rev" value="${revision}">
<input name="q" type="search" value="${searched}" aria-label="Words or an XPath" placeholder="Words, or an XPath such as //title" required>
<button>Search</button><button name="xpath" value="1">XPath</button></form></header>`;
  return page(`${title} · ${history.name}`, html`${header}<main><h1>${heading}</h1>${body}</main>`, links);
}

export function versionLabel({ hash }: VersionInfo, nameOf: NameVersion): Markup {
  const number = nameOf(hash);
  return html`${number && `${number} `}<code>${shortHash(hash)}</code>`;
}

export function versionLink(version: VersionInfo, nameOf: NameVersion): Markup {
  return html`<a href="${urlOf("version", version.hash)}">${versionLabel(version, nameOf)}</a>`;
}

/** A path whose folders are links. */
export function pathLinks(history: History, hash: string, path: string): Markup {
  const steps = path === "" ? [] : path.split("/");
  const names = [history.name, ...steps];
  const links = names
    .slice(0, -1)
    .map((name, at) => html`<a href="${urlOf("tree", hash, steps.slice(0, at).join("/"))}">${name}</a> / `);
  return html`<span class="path">${links}${names.at(-1)}</span>`;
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
