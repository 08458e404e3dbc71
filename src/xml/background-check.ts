// Has saxes check a large file on another core, while this one cuts it into pages.
import type { MessagePort } from "node:worker_threads";
import { packageFile } from "../util/package-file.js";
import type { EntityFacts } from "./document.js";

export interface CheckChannel {
  /** Carries pieces of UTF-8 and then null one way, and the findings on a sound document the other. */
  readonly port: MessagePort;
  /** How many messages the worker has dealt with, or FAILED. */
  readonly progress: Int32Array;
}

export interface Findings extends EntityFacts {
  /** SHA-256 of all the pieces. */
  readonly hash: string;
}

export const FAILED = -1;
const MAX_PIECES_AHEAD = 8;
/** A worker that has died cannot say so to a thread that is waiting. */
const PATIENCE_MS = 20_000;

/** Its errors say nothing of the cause: the caller checks again by itself to find that. */
export class BackgroundCheck {
  private readonly threads: typeof import("node:worker_threads") = require("node:worker_threads");
  private readonly channel = new this.threads.MessageChannel();
  private readonly progress = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker = new this.threads.Worker(packageFile("dist/xml/check-worker.js"), {
    workerData: { port: this.channel.port2, progress: this.progress } satisfies CheckChannel,
    transferList: [this.channel.port2],
    execArgv: [],
  }).on("error", () => undefined);
  private sent = 0;

  /** `bytes` must end between two characters. */
  write(bytes: Buffer): void {
    const copy = new Uint8Array(bytes);
    this.channel.port1.postMessage(copy, [copy.buffer]);
    this.waitFor(++this.sent - MAX_PIECES_AHEAD);
  }

  finish(): Findings {
    this.channel.port1.postMessage(null);
    this.waitFor(++this.sent);
    return this.threads.receiveMessageOnPort(this.channel.port1)?.message;
  }

  stop(): void {
    this.channel.port1.close();
    void this.worker.terminate();
  }

  private waitFor(count: number): void {
    for (;;) {
      const done = Atomics.load(this.progress, 0);
      if (done === FAILED) throw new Error("the background check failed");
      if (done >= count) return;
      if (Atomics.wait(this.progress, 0, done, PATIENCE_MS) === "timed-out") throw new Error("the worker is silent");
    }
  }
}
