import type { IncomingMessage, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { pictureType } from "../render/pages/pictures-html.js";
import type { History } from "../repository/reading/history.js";
import type { FileInfo } from "../repository/reading/read.js";
import type { PageRequest } from "./urls.js";

/** The sandbox gives a stored file an origin of its own and no scripts, so an SVG or XHTML file can be looked at. */
const POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:";

function contentType({ path, type }: FileInfo): string {
  return pictureType(path) ?? (type === "xml" ? "application/xml" : "text/plain; charset=utf-8");
}

export async function sendRaw(
  history: History,
  { revision, path }: PageRequest,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  // A branch may move between these two reads, and a hash cannot.
  const { hash } = history.version(revision);
  const file = history.file(path, hash);
  const tag = `"${file.hash}"`;
  const headers = { ETag: tag, "Content-Security-Policy": POLICY };
  const known = request.headers["if-none-match"];
  if (known === "*" || known?.includes(tag)) return void response.writeHead(304, headers).end();
  const pieces = history.stream(path, hash)[Symbol.asyncIterator]();
  // Damage to a small file is then an error page. Later damage cuts the response short of its length.
  const first = await pieces.next();
  response.writeHead(200, { ...headers, "Content-Type": contentType(file), "Content-Length": file.size });
  if (first.done || request.method === "HEAD") return void response.end();
  response.write(first.value);
  await pipeline({ [Symbol.asyncIterator]: () => pieces }, response);
}
