import { serve } from "../../web/server.js";
import { defineCommand, text, texts, wholeNumber } from "../command.js";
import { checkPort, untilInterrupted } from "../serving.js";

const DEFAULT_PORT = 8420;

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
    // Node takes an empty host to mean every address.
    const server = await serve(context.history, { port: checkPort(port), host: host || undefined, allowedHosts });
    context.print(`Serving ${server.url} (Ctrl+C stops it)`);
    context.flush();
    await untilInterrupted();
    await server.close();
  },
});
