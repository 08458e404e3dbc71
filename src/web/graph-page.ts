import { authorName } from "../render/blame-text.js";
import { type GraphRow, layOutGraph } from "../render/graph.js";
import { shortHash } from "../render/log-text.js";
import { html, type Markup } from "../render/pages/html.js";
import type { History } from "../repository/reading/history.js";
import { subjectOf } from "../repository/reading/version-info.js";
import { compareForm } from "./diff-page.js";
import { nameBadges, type View } from "./layout.js";
import { countIn, type PageRequest, queryText, urlOf } from "./urls.js";

const VERSIONS_A_PAGE = 300;
const MAX_LISTED_BRANCHES = 40;
const [LANE_WIDTH, ROW_HEIGHT] = [14, 32];
const COLOURS = ["#2f81f7", "#db6d28", "#2ea043", "#a371f7", "#db61a2", "#1b9aaa"];

function rowPicture({ lane, arriving, leaving, passing }: GraphRow): Markup {
  const x = (at: number): number => (at + 0.5) * LANE_WIDTH;
  const middle = ROW_HEIGHT / 2;
  const stroke = (at: number, path: string): Markup =>
    html`<path d="${path}" stroke="${COLOURS[at % COLOURS.length]}"/>`;
  const bend = (at: number, edge: number): Markup =>
    stroke(at, `M${x(at)} ${edge}Q${x(at)} ${middle} ${x(lane)} ${middle}`);
  const width = (Math.max(lane, ...arriving, ...leaving, ...passing) + 1) * LANE_WIDTH;
  return html`<svg width="${width}" height="${ROW_HEIGHT}" fill="none" stroke-width="2" aria-hidden="true">${[
    passing.map((at) => stroke(at, `M${x(at)} 0V${ROW_HEIGHT}`)),
    arriving.map((at) => bend(at, 0)),
    leaving.map((at) => bend(at, ROW_HEIGHT)),
  ]}<circle cx="${x(lane)}" cy="${middle}" r="4.5" fill="${COLOURS[lane % COLOURS.length]}"/></svg>`;
}

export function graphPage(history: History, { query, nameOf }: PageRequest): View {
  const [skip, path] = [countIn(query, "skip"), query.get("path") ?? ""];
  const end = skip + VERSIONS_A_PAGE;
  // Lines to parents on the next page must still be drawn.
  const versions = history.log({ all: true, path, limit: end + VERSIONS_A_PAGE });
  if (versions.length === 0) return { title: "Versions", body: html`<p class="empty">There are no versions yet.</p>` };
  const pictures = layOutGraph(versions);
  const rows = versions.slice(skip, end).map(
    (version, at) => html`<tr><td>${rowPicture(pictures[skip + at])}</td>
<td class="main">${nameBadges(version)}<a class="subject" href="${urlOf("version", version.hash, "", path ? { path } : {})}">${subjectOf(version.message) || "(no message)"}</a></td>
<td class="extra">${authorName(version.author)}</td><td class="quiet extra">${version.date.slice(0, 10)}</td>
<td class="quiet size">${nameOf(version.hash)}</td><td class="quiet extra"><code>${shortHash(version.hash)}</code></td></tr>\n`,
  );
  const branches = history
    .branches()
    .filter(({ hash }) => hash !== null)
    .slice(0, MAX_LISTED_BRANCHES)
    .map(({ name }) => html`<a class="ref" href="${urlOf("version", name)}">${name}</a> `);
  return {
    title: path ? `Versions of ${path}` : "Versions",
    body: html`<p>${branches}</p>${compareForm("", "HEAD", path)}<div class="card"><table class="list graph"><tbody>${rows}</tbody></table></div>
${versions.length > end && html`<p><a href="/${queryText({ skip: end, path })}">Older versions</a></p>`}`,
  };
}
