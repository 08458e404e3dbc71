// The server of `resolve --web`. It writes files, so only the browser that first opens its address may use it.
import { randomBytes, timingSafeEqual } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { explain, XvcError } from "../../errors.js";
import { asset } from "../../render/pages/assets.js";
import { listen, type RunningServer, secure, send } from "../http.js";
import { conflictPage, donePage } from "./conflict-page.js";
import type { Session } from "./session.js";

export interface ResolveServer extends RunningServer {
  /** Fulfilled once the last conflict is settled and the browser has been told, or rejected by a bug. */
  readonly finished: Promise<void>;
}

const LOOPBACK = "127.0.0.1";
const MAX_FORM_BYTES = 64 << 20;

function secret(): string {
  return randomBytes(24).toString("hex");
}

function isSecret(given: string, wanted: string): boolean {
  const [one, other] = [Buffer.from(given), Buffer.from(wanted)];
  return one.length === other.length && timingSafeEqual(one, other);
}

async function readForm(request: IncomingMessage): Promise<URLSearchParams | undefined> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of request) {
    size += piece.length;
    if (size <= MAX_FORM_BYTES) pieces.push(piece);
  }
  return size > MAX_FORM_BYTES ? undefined : new URLSearchParams(Buffer.concat(pieces).toString());
}

/**
 * The token in the printed address works once, and is exchanged for a cookie. Browsers send a cookie to every port of a
 * host, so it is limited to a path that no other program on this machine knows.
 */
class Gate {
  token: string | undefined = secret();
  readonly folder = `/${secret()}/`;
  private readonly cookie = `xvc=${secret()}`;

  /** Whether the request is the first to bring the token. It has then been answered. */
  redeems(url: string, response: ServerResponse): boolean {
    if (this.token === undefined || !isSecret(url, `/?token=${this.token}`)) return false;
    this.token = undefined;
    const cookie = `${this.cookie}; Path=${this.folder}; HttpOnly; SameSite=Lax`;
    response.writeHead(303, { "Set-Cookie": cookie, Location: this.folder }).end();
    return true;
  }

  admits({ url = "", headers }: IncomingMessage): boolean {
    const hasCookie = (headers.cookie ?? "").split(/; */).some((own) => isSecret(own, this.cookie));
    return hasCookie && url.startsWith(this.folder);
  }
}

/** Returns true once all is settled. */
async function answer(
  session: Session,
  name: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  const at = /^\d+$/.test(name) ? Number(name) - 1 : -1;
  const goTo = (step: number): unknown => response.writeHead(303, { Location: String(step + 1) }).end();
  if (name === "keys.js") send(response, 200, "javascript", asset("resolve.js"));
  else if (name === "") goTo(session.nextOpen() ?? 0);
  else if (!session.steps[at]) send(response, 404, "plain", "There is no such conflict.\n");
  else if (request.method !== "POST") send(response, 200, "html", conflictPage(session, at));
  else {
    // A browser that goes away in the middle of a form has given no answer.
    const form = await readForm(request).catch(() => undefined);
    const typed = form?.getAll("typed") ?? [];
    try {
      if (!form) throw new XvcError("limit", "the text is too long");
      session.answer(session.steps[at], form.get("choice") ?? "", typed);
    } catch (thrown) {
      const error = explain(thrown);
      if (!(error instanceof XvcError)) throw error;
      send(
        response,
        422,
        "html",
        conflictPage(session, at, { message: [error.message, error.hint].filter(Boolean).join("; "), typed }),
      );
      return false;
    }
    const next = session.nextOpen(at);
    if (next !== undefined) goTo(next);
    else send(response, 200, "html", donePage(session));
    return next === undefined;
  }
  return false;
}

export async function serveConflicts(session: Session, port: number): Promise<ResolveServer> {
  const [server, gate] = [createServer(), new Gate()];
  const running = await listen(server, port, LOOPBACK);
  const { origin, host } = new URL(running.url);
  const finished = new Promise<void>((resolve, reject) => {
    server.on("request", (request: IncomingMessage, response: ServerResponse) => {
      const { method, headers, url = "" } = request;
      secure(response);
      // With no referrer at all, a browser would hide the origin of its forms too.
      response.setHeader("Referrer-Policy", "same-origin").setHeader("Cache-Control", "no-store");
      const isOwn =
        headers.host === host && (headers.origin === origin || (method === "GET" && headers.origin === undefined));
      if (isOwn && method === "GET" && gate.redeems(url, response)) return;
      if (!isOwn || !gate.admits(request)) {
        send(
          response,
          403,
          "plain",
          "The address that `xvc resolve --web` prints works once, in one browser. Run it again for another.\n",
        );
        return;
      }
      const closed = new Promise((done) => response.once("close", done));
      answer(session, url.slice(gate.folder.length), request, response).then(
        (isDone) => (isDone ? closed.then(() => resolve()) : undefined),
        reject,
      );
    });
  });
  return { url: `${running.url}?token=${gate.token}`, close: running.close, finished };
}
