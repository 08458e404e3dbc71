import { once } from "node:events";
import { serve } from "../../web/server.js";
import { defineCommand, text, texts, usageError, wholeNumber } from "../command.js";

const DEFAULT_PORT = 8420;
const MAX_PORT = 65_535;

export const command = defineCommand({
  usage: ["serve"],
  summary: "Show the history in a browser, read-only",
  details: "It has no accounts: whoever can reach the address can read everything.",
  options: {
    port: wholeNumber(`The port (default ${DEFAULT_PORT}; 0 for any free one)`, "p"),
    host: text("The address to listen on (default 127.0.0.1)"),
    "allow-host": texts("Also answer to this host name"),
  },
  examples: [["serve", `Then open http://127.0.0.1:${DEFAULT_PORT}/`]],
  arity: [0, 0],
  async run(context, _args, { port = DEFAULT_PORT, host, "allow-host": allowedHosts }): Promise<void> {
    if (port > MAX_PORT) throw usageError(`a port is at most ${MAX_PORT}`);
    // Node takes an empty host to mean every address.
    const server = await serve(context.history, { port, host: host || undefined, allowedHosts });
    context.print(`Serving ${server.url} (Ctrl+C stops it)`);
    context.flush();
    await Promise.race(["SIGINT", "SIGTERM"].map((signal) => once(process, signal)));
    await server.close();
  },
});
