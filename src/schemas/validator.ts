import { posix } from "node:path";
import { XvcError } from "../errors.js";
import { packageFile } from "../util/package-file.js";
import { tryParseDocument } from "../xml/document.js";
import { decodePlainText } from "../xml/plain-text.js";
import { Channel, type ChannelEnd, type Reply, type Request, type Violation } from "./channel.js";

export type { Violation };

/** A file by its path from the root of the repository; undefined if there is none. */
export type ReadFile = (path: string) => Buffer | undefined;

/** A worker that has died cannot say so to a thread that is waiting. */
const PATIENCE_MS = 300_000;

let running: Channel | undefined;
let sources = 0;

function startWorker(): Channel {
  const threads: typeof import("node:worker_threads") = require("node:worker_threads");
  const { port1, port2 } = new threads.MessageChannel();
  const counts = new Int32Array(new SharedArrayBuffer(8));
  const worker = new threads.Worker(packageFile("dist/schemas/worker.mjs"), {
    workerData: { port: port2, counts, end: 1 } satisfies ChannelEnd,
    transferList: [port2],
    execArgv: [],
  });
  worker.on("error", () => undefined).unref();
  port1.unref();
  return new Channel({ port: port1, counts, end: 0 });
}

/** libxml2 as WebAssembly knows few encodings, so it is given UTF-8 that says so. */
function asUtf8(text: string): string {
  return text.replace(/^\ufeff/, "").replace(/^(<\?xml\s[^>]*?encoding\s*=\s*["'])[^"']*/, "$1UTF-8");
}

function textOfFile(bytes: Buffer): string {
  const document = tryParseDocument(bytes, "");
  return asUtf8(typeof document === "string" ? decodePlainText(bytes) : document.tree.bytes.toString());
}

/** Checks documents against the schemas in one set of files. libxml2 is loaded at the first check, and reads nothing else. */
export class Validator {
  private readonly source = sources++;

  constructor(private readonly read: ReadFile) {}

  /** Throws `bad-schema` if the schema is missing or faulty. */
  check(schema: string, path: string, text: string): Violation[] {
    running ??= startWorker();
    const channel = running;
    const schemaPath = posix.normalize(schema).replace(/^\//, "");
    channel.send({ source: this.source, schema: schemaPath, path, text: asUtf8(text) } satisfies Request);
    const failures: unknown[] = [];
    for (;;) {
      const reply = channel.receive<Reply>(PATIENCE_MS)?.message;
      if (!reply) {
        running = undefined;
        throw new XvcError("limit", `${path} could not be validated in ${PATIENCE_MS / 60_000} minutes`);
      }
      if ("wants" in reply) channel.send(this.provide(reply.wants, failures));
      else if (failures.length > 0) throw failures[0];
      else if ("violations" in reply) return reply.violations;
      else
        throw new XvcError("bad-schema", `the schema ${schema} cannot be used: ${reply.failure}`, { data: { schema } });
    }
  }

  /** The worker is waiting, so an error must not be thrown before it has had its answer. */
  private provide(path: string, failures: unknown[]): string | undefined {
    try {
      const bytes = this.read(path);
      return bytes && textOfFile(bytes);
    } catch (error) {
      failures.push(error);
      return undefined;
    }
  }
}
