// The files of a version, one folder at a time.
import { XvcError } from "../errors.js";
import { type Content, html, type Markup } from "../render/pages/html.js";
import type { History } from "../repository/reading/history.js";
import type { FileInfo } from "../repository/reading/read.js";
import { subjectOf } from "../repository/reading/version-info.js";
import { compareText, groupBy, plural } from "../util/collections.js";
import { sizeText } from "../util/sizes.js";
import { pathLinks, type View, versionLink } from "./layout.js";
import { countIn, type PageRequest, queryText, urlOf } from "./urls.js";

const ENTRIES_A_PAGE = 1000;
const OUTLINES = { folder: "M1.5 3.5h4.5l1.5 2h7v8h-13z", file: "M3.5 1.5h6l3 3v10h-9zM9.5 1.5v3h3" };

function icon(kind: keyof typeof OUTLINES): Markup {
  return html`<svg class="icon" width="16" height="16" fill="none" stroke="currentColor" aria-hidden="true"><path d="${OUTLINES[kind]}"/></svg>`;
}

/** `name` ends in a slash for a folder, whose files these are. */
function entryRow(hash: string, prefix: string, name: string, files: readonly FileInfo[]): Content {
  const isFolder = name.endsWith("/");
  const path = prefix + name.replace(/\/$/, "");
  return html`<tr><td class="main">${icon(isFolder ? "folder" : "file")}<a href="${urlOf(isFolder ? "tree" : "file", hash, path)}">${name}</a></td>
<td class="quiet size">${isFolder ? plural(files.length, "file") : sizeText(files[0].size)}</td>
<td class="extra">${!isFolder && html`<a href="${urlOf("raw", hash, path)}">bytes</a>`}</td><td><a href="/${queryText({ path })}">versions</a></td></tr>\n`;
}

export function treePage(history: History, { revision, path: given, query, nameOf }: PageRequest): View {
  const [version, folder, skip] = [history.version(revision), given.replace(/\/$/, ""), countIn(query, "skip")];
  const [{ hash }, prefix] = [version, folder && `${folder}/`];
  const files = history.files(hash, folder).filter(({ path }) => path.startsWith(prefix));
  if (files.length === 0 && folder !== "")
    throw new XvcError("not-found", `there is no folder ${folder} in ${revision}`);
  const entries = [...groupBy(files, ({ path }) => path.slice(prefix.length).replace(/\/.*/s, "/"))].sort(
    ([one], [other]) => Number(other.endsWith("/")) - Number(one.endsWith("/")) || compareText(one, other),
  );
  const rows = entries.slice(skip, skip + ENTRIES_A_PAGE).map(([name, own]) => entryRow(hash, prefix, name, own));
  const more = urlOf("tree", hash, folder, { skip: skip + ENTRIES_A_PAGE });
  return {
    title: folder || "Files",
    heading: pathLinks(history, hash, folder),
    revision: hash,
    body: html`<p class="facts"><span>${versionLink(version, nameOf)}</span><span>${subjectOf(version.message)}</span></p>
<div class="card"><table class="list"><tbody>${rows}</tbody></table></div>
${entries.length > skip + ENTRIES_A_PAGE && html`<p><a href="${more}">More files</a></p>`}`,
  };
}
