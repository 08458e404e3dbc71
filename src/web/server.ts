// The read-only server: who may ask, and which page answers.
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { hostname, networkInterfaces } from "node:os";
import { type ErrorCode, explain, systemCode, XvcError } from "../errors.js";
import { html } from "../render/html.js";
import type { History } from "../repository/reading/history.js";
import { SCRIPT, STYLE } from "./assets.js";
import { diffPage } from "./diff-page.js";
import { documentPage, documentRows } from "./document-page.js";
import { graphPage } from "./graph-page.js";
import { historyPage, historyUrl } from "./history-page.js";
import { framed, type View } from "./layout.js";
import { sendRaw } from "./raw.js";
import { searchPage } from "./search-page.js";
import type { PageRequest } from "./urls.js";
import { versionPage } from "./version-page.js";

export interface ServeOptions {
  /** 0 takes any free port. */
  readonly port: number;
  readonly host?: string | undefined;
  /** More names that the Host header may give. */
  readonly allowedHosts?: readonly string[] | undefined;
}

export interface RunningServer {
  readonly url: string;
  close(): Promise<void>;
}

const PAGES = new Map<string, (history: History, request: PageRequest) => View>([
  ["", graphPage],
  ["version", versionPage],
  ["file", documentPage],
  ["history", historyPage],
  ["diff", diffPage],
  ["search", searchPage],
]);

const HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "no-referrer",
  "Cache-Control": "no-cache",
};

const STATUSES: Partial<Record<ErrorCode, number>> = {
  "not-found": 404,
  "unknown-revision": 404,
  "nothing-to-do": 404,
  "invalid-argument": 400,
  "bad-xpath": 400,
  limit: 422,
};

function send(response: ServerResponse, status: number, type: string, text: string): void {
  response
    .writeHead(status, { "Content-Type": `text/${type}; charset=utf-8`, "Content-Length": Buffer.byteLength(text) })
    .end(text);
}

function parseTarget(target: string): PageRequest & { route: string } {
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
    const { route, ...asked } = parseTarget(request.url ?? "/");
    const page = PAGES.get(route);
    searched = asked.query.get("q") ?? "";
    if (route === "style.css") send(response, 200, "css", STYLE);
    else if (route === "folding.js") send(response, 200, "javascript", SCRIPT);
    else if (route === "raw") await sendRaw(history, asked, request, response);
    else if (route === "rows") send(response, 200, "html", documentRows(history, asked).source);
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
      body: html`<pre class="code">${isKnown ? error.message : "xvc has a bug"}</pre>`,
    };
    send(response, status, "html", framed(history, view, searched));
  }
}

function asHost(address: string): string {
  return address.includes(":") ? `[${address}]` : address;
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
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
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
  const close = (): Promise<void> => new Promise((resolve) => server.close(() => resolve()).closeAllConnections());
  return new Promise((resolve, reject) => {
    server.once("error", (error) => {
      const isTaken = systemCode(error) === "EADDRINUSE";
      reject(
        isTaken ? new XvcError("io", `port ${port} is in use`, { hint: "choose another with --port" }) : explain(error),
      );
    });
    server.listen(port, host, () =>
      resolve({ url: `http://${asHost(host)}:${(server.address() as AddressInfo).port}/`, close }),
    );
  });
}
