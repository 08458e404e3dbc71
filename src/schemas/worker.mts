// The other end of validator.ts. That thread is blocked, and would never hear of an uncaught error, so each is sent.
import { workerData } from "node:worker_threads";
import { Channel, type Reply, type Request, type Violation } from "./channel.js";

const channel = new Channel(workerData);

function readText(path: string): string | undefined {
  channel.send({ wants: path } satisfies Reply);
  return channel.receive<string | undefined>()?.message;
}

function serve(answer: (request: Request) => Violation[]): void {
  for (let request = channel.receive<Request>(); request; request = channel.receive<Request>()) {
    try {
      channel.send({ violations: answer(request.message) } satisfies Reply);
    } catch (error) {
      channel.send({ failure: error instanceof Error ? error.message : String(error) } satisfies Reply);
    }
  }
}

import("./libxml2.mjs").then(
  ({ validate }) => serve((request) => validate(request, readText)),
  (error: Error) =>
    serve(() => {
      throw new Error(`libxml2 cannot be loaded: ${error.message}`);
    }),
);
