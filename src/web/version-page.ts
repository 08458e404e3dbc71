import { html } from "../render/html.js";
import type { History } from "../repository/reading/history.js";
import { subjectOf } from "../repository/reading/version-info.js";
import { sizeText } from "../util/sizes.js";
import { nameBadges, type View, versionLink } from "./layout.js";
import { countIn, type PageRequest, queryText, urlOf } from "./urls.js";

const FILES_A_PAGE = 1000;

export function versionPage(history: History, { revision, query }: PageRequest): View {
  const version = history.version(revision);
  const { hash, message } = version;
  const [files, skip] = [history.files(hash), countIn(query, "skip")];
  const rows = files.slice(skip, skip + FILES_A_PAGE).map(
    ({
      path,
      type,
      size,
    }) => html`<tr><td><a href="${urlOf("file", hash, path)}">${path}</a></td><td class="quiet">${type}</td>
<td class="quiet">${sizeText(size)}</td><td><a href="${urlOf("raw", hash, path)}">bytes</a></td><td><a href="/${queryText({ path })}">versions</a></td></tr>\n`,
  );
  const parents = version.parents.map((parent) => html` · parent ${versionLink(history.version(parent))}`);
  const details = message.trimStart().split("\n").slice(1).join("\n").trim();
  return {
    title: `v${version.version} ${subjectOf(message)}`,
    revision: hash,
    body: html`<p>${nameBadges(version)}${version.author} · ${version.date.replace("T", " ")}</p>
${details && html`<pre class="message">${details}</pre>`}
<p class="quiet"><code>${hash}</code>${version.branchId && ` · branch identifier ${version.branchId}`}</p>
<p><a href="/diff${queryText({ to: hash })}">What it changed</a>${parents}</p>
<h2>Files</h2><table><tbody>${rows}</tbody></table>
${files.length > skip + FILES_A_PAGE && html`<p><a href="${urlOf("version", hash, "", { skip: skip + FILES_A_PAGE })}">More files</a></p>`}`,
  };
}
