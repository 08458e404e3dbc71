// What the two servers share.
import type { Server, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { explain, systemCode, XvcError } from "../errors.js";

export interface RunningServer {
  readonly url: string;
  close(): Promise<void>;
}

const HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "no-referrer",
  "Cache-Control": "no-cache",
};

/** A page runs only the server's own script, loads nothing from elsewhere, and cannot be framed. */
export function secure(response: ServerResponse): void {
  for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
}

export function send(response: ServerResponse, status: number, type: string, text: string): void {
  response
    .writeHead(status, { "Content-Type": `text/${type}; charset=utf-8`, "Content-Length": Buffer.byteLength(text) })
    .end(text);
}

export function asHost(address: string): string {
  return address.includes(":") ? `[${address}]` : address;
}

export function listen(server: Server, port: number, host: string): Promise<RunningServer> {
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
