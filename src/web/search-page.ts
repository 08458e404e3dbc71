import { highlighted } from "../render/highlight.js";
import { type Content, html, type Markup } from "../render/pages/html.js";
import type { History } from "../repository/reading/history.js";
import { query as runQuery } from "../repository/reading/query.js";
import { search } from "../repository/reading/search.js";
import { truncate } from "../util/words.js";
import { type View, versionLink } from "./layout.js";
import { type PageRequest, urlOf } from "./urls.js";

const MAX_RESULTS = 100;
const MAX_SOURCE_CHARACTERS = 600;

interface Results {
  readonly count: number;
  readonly shown: readonly Markup[];
  readonly note?: string | false;
}

function result(revision: string, file: string, xpath: string | null, content: Content): Markup {
  const link =
    xpath !== null && html` <a href="${urlOf("history", revision, file, { node: xpath })}"><code>${xpath}</code></a>`;
  return html`<section class="card entry"><h2><a href="${urlOf("file", revision, file)}">${file}</a>${link}</h2><pre class="code">${content}</pre></section>`;
}

function byXPath(history: History, revision: string, xpath: string): Results {
  const found = runQuery(history, xpath, { revision, limit: MAX_RESULTS });
  const shown = found.flatMap(({ file, matches }) =>
    matches.map((match) => result(revision, file, match.xpath, truncate(match.source, MAX_SOURCE_CHARACTERS))),
  );
  return { count: found.reduce((sum, { count }) => sum + count, 0), shown: shown.slice(0, MAX_RESULTS) };
}

function byWords(history: History, revision: string, text: string): Results {
  const words = (text.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^"|"$/g, ""));
  const { count, hits } = search(history, words, { revision, limit: MAX_RESULTS });
  return {
    count,
    shown: hits.map((hit) =>
      result(
        revision,
        hit.file,
        hit.xpath,
        highlighted(hit, (word) => html`<mark>${word}</mark>`),
      ),
    ),
    note:
      hits.some(({ valuable }) => !valuable) &&
      " No single record holds all the words; these are the smallest fragments that do.",
  };
}

export function searchPage(history: History, { query, nameOf }: PageRequest): View {
  const [text, version] = [query.get("q")?.trim() ?? "", history.version(query.get("rev") || "HEAD")];
  const isXPath = query.has("xpath") || text.startsWith("/");
  const { count, shown, note } = (isXPath ? byXPath : byWords)(history, version.hash, text);
  return {
    title: isXPath ? "XPath" : "Search",
    revision: version.hash,
    body: html`<p>${count} found in ${versionLink(version, nameOf)}${count > shown.length && `; these are the first ${shown.length}`}.${note}</p>${shown}`,
  };
}
