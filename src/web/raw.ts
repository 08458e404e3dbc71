import type { IncomingMessage, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { resolveFile } from "../repository/names/revisions.js";
import type { Repository } from "../repository/repository.js";
import type { StoredFile } from "../store/graph/files.js";
import { streamContent } from "../store/read/stream-content.js";
import type { PageRequest } from "./urls.js";

/** The sandbox gives a stored file an origin of its own and no scripts, so an SVG or XHTML file can be looked at. */
const POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const IMAGES: Readonly<Record<string, string>> = { png: "png", gif: "gif", jpg: "jpeg", jpeg: "jpeg", svg: "svg+xml" };

function contentType({ key, encoding }: StoredFile): string {
  const extension = /\.(png|gif|jpe?g|svg)$/i.exec(key)?.[1].toLowerCase();
  return extension ? `image/${IMAGES[extension]}` : encoding === null ? "text/plain; charset=utf-8" : "application/xml";
}

export async function sendRaw(
  repository: Repository,
  { revision, path }: PageRequest,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { store } = repository;
  const { file } = store.read(() => resolveFile(store, path, revision));
  const tag = `"${file.hash}"`;
  const headers = { ETag: tag, "Content-Security-Policy": POLICY };
  const known = request.headers["if-none-match"];
  if (known === "*" || known?.includes(tag)) return void response.writeHead(304, headers).end();
  const pieces = streamContent(store, file);
  // Damage to a small file is then an error page. Later damage cuts the response short of its length.
  const first = await pieces.next();
  response.writeHead(200, { ...headers, "Content-Type": contentType(file), "Content-Length": file.size });
  if (first.done || request.method === "HEAD") return void response.end();
  response.write(first.value);
  await pipeline(pieces, response);
}
