// libxml2 can only be loaded asynchronously, and xvc's functions are synchronous. So it runs in a worker, and each
// thread blocks while it waits for the other.
import type { MessagePort } from "node:worker_threads";

export interface Violation {
  readonly message: string;
  /** From 1; 0 if it is not known. */
  readonly line: number;
  readonly xpath?: string | undefined;
}

export interface Request {
  /** Requests with the same number read the same files, so a schema is compiled once for them. */
  readonly source: number;
  readonly schema: string;
  readonly path: string;
  readonly text: string;
}

/** The worker may ask for any number of files before it answers. */
export type Reply = { readonly wants: string } | { readonly violations: Violation[] } | { readonly failure: string };

export interface ChannelEnd {
  readonly port: MessagePort;
  /** How many messages each end has been sent. */
  readonly counts: Int32Array;
  readonly end: 0 | 1;
}

export class Channel {
  private received = 0;

  constructor(private readonly own: ChannelEnd) {}

  send(message: unknown): void {
    const { port, counts, end } = this.own;
    port.postMessage(message);
    Atomics.add(counts, 1 - end, 1);
    Atomics.notify(counts, 1 - end);
  }

  /** Undefined if nothing comes in time. */
  receive<Message>(patienceMs?: number): { message: Message } | undefined {
    const { port, counts, end } = this.own;
    while (Atomics.load(counts, end) === this.received) {
      if (Atomics.wait(counts, end, this.received, patienceMs) === "timed-out") return undefined;
    }
    this.received++;
    const threads: typeof import("node:worker_threads") = require("node:worker_threads");
    return threads.receiveMessageOnPort(port);
  }
}
