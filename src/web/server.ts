// The read-only server: who may ask, and which page answers.
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { hostname, networkInterfaces } from "node:os";
import { type ErrorCode, explain, XvcError } from "../errors.js";
import { asset } from "../render/pages/assets.js";
import { html } from "../render/pages/html.js";
import type { History } from "../repository/reading/history.js";
import { diffPage, uncommittedPage } from "./diff-page.js";
import { documentPage, documentRows } from "./document-page.js";
import { graphPage } from "./graph-page.js";
import { historyPage, historyUrl } from "./history-page.js";
import { asHost, listen, type RunningServer, secure, send } from "./http.js";
import { framed, type View } from "./layout.js";
import { sendRaw } from "./raw.js";
import { searchPage } from "./search-page.js";
import { foldContent } from "./served-review.js";
import { treePage } from "./tree-page.js";
import type { PageRequest } from "./urls.js";
import { versionPage } from "./version-page.js";

export interface ServeOptions {
  /** 0 takes any free port. */
  readonly port: number;
  readonly host?: string | undefined;
  /** More names that the Host header may give. */
  readonly allowedHosts?: readonly string[] | undefined;
}

const PAGES = new Map<string, (history: History, request: PageRequest) => View>([
  ["", graphPage],
  ["version", versionPage],
  ["tree", treePage],
  ["uncommitted", uncommittedPage],
  ["file", documentPage],
  ["history", historyPage],
  ["diff", diffPage],
  ["search", searchPage],
]);

const STATUSES: Partial<Record<ErrorCode, number>> = {
  "not-found": 404,
  "unknown-revision": 404,
  "nothing-to-do": 404,
  "invalid-argument": 400,
  "bad-xpath": 400,
  "would-overwrite": 409,
  limit: 422,
};

function parseTarget(target: string): Omit<PageRequest, "nameOf"> & { route: string } {
  const [path, query] = target.split(/\?(.*)/s);
  try {
    const [, route = "", revision, ...steps] = path.split("/").map(decodeURIComponent);
    return { route, revision: revision || "HEAD", path: steps.join("/"), query: new URLSearchParams(query) };
  } catch {
    throw new XvcError("invalid-argument", "the URL is malformed");
  }
}

async function answer(history: History, request: IncomingMessage, response: ServerResponse): Promise<void> {
  let searched = "";
  try {
    const { route, ...target } = parseTarget(request.url ?? "/");
    const asked = { ...target, nameOf: history.versionNamer() };
    const page = PAGES.get(route);
    searched = asked.query.get("q") ?? "";
    if (route === "style.css") send(response, 200, "css", asset("site.css"));
    else if (route === "folding.js") send(response, 200, "javascript", asset("site.js"));
    else if (route === "raw") await sendRaw(history, asked, request, response);
    else if (route === "rows") send(response, 200, "html", documentRows(history, asked).source);
    else if (route === "fold") send(response, 200, "html", foldContent(history, asked).source);
    else if (route === "history" && asked.query.has("at"))
      response.writeHead(302, { Location: historyUrl(history, asked) }).end();
    else if (page) send(response, 200, "html", framed(history, page(history, asked), searched));
    else throw new XvcError("not-found", "there is no such page");
  } catch (thrown) {
    const error = explain(thrown);
    if (response.headersSent) return void response.destroy();
    const isKnown = error instanceof XvcError;
    if (!isKnown) history.warn(`xvc has a bug; please report this: ${error instanceof Error ? error.stack : error}`);
    const status = (isKnown && STATUSES[error.code]) || 500;
    const view = {
      title: status === 404 ? "Not found" : "That did not work",
      body: html`<pre class="empty code">${isKnown ? error.message : "xvc has a bug"}</pre>`,
    };
    send(response, status, "html", framed(history, view, searched));
  }
}

/** A page elsewhere can point a name of its own at this machine, so only the machine's own names are answered. */
function ownNames(host: string, allowed: readonly string[]): Set<string> {
  const isEverywhere = host === "0.0.0.0" || host === "::";
  const addresses = Object.values(networkInterfaces()).flatMap((list) => list?.map(({ address }) => address) ?? []);
  const names = [
    "localhost",
    "127.0.0.1",
    "::1",
    host,
    ...allowed,
    ...(isEverywhere ? [hostname(), ...addresses] : []),
  ];
  return new Set(names.map((name) => asHost(name).toLowerCase()));
}

export function serve(
  history: History,
  { port, host = "127.0.0.1", allowedHosts = [] }: ServeOptions,
): Promise<RunningServer> {
  const names = ownNames(host, allowedHosts);
  const server = createServer((request, response) => {
    secure(response);
    if (!names.has((request.headers.host ?? "").replace(/:\d+$/, "").toLowerCase()))
      send(
        response,
        403,
        "plain",
        "This server does not answer to that host name. `xvc serve --allow-host NAME` adds one.\n",
      );
    else if (request.method !== "GET" && request.method !== "HEAD")
      send(response.setHeader("Allow", "GET, HEAD"), 405, "plain", "This server is read-only.\n");
    else void answer(history, request, response);
  });
  return listen(server, port, host);
}
