// A commit hashes each page of a changed file, to find the pages that differ, and hashes the whole file too. For a very large
// file the second core does the latter. It gets the very bytes that this core read, through a ring of shared memory.
import { createHash, type Hash } from "node:crypto";
import type { MessagePort } from "node:worker_threads";
import { XvcError } from "../../errors.js";
import { claim, State } from "./claims.js";
import { SLOT_BYTES, type SlotMessage } from "./hash-slots.js";

const SLOTS = 4;
const DIGEST_BYTES = 32;
/** A worker that has not begun by then may never do so. One that has begun has no reason to stop. */
const [PATIENCE_FOR_START_MS, PATIENCE_MS] = [200, 10 * 60 * 1000];

/** What a commit needs of Node's `Hash`. */
export interface FileHash {
  update(bytes: Buffer): unknown;
  digest(encoding: "hex"): string;
}

export class SharedHash implements FileHash {
  private readonly ring = Buffer.from(new SharedArrayBuffer(SLOTS * SLOT_BYTES));
  private readonly shared = {
    state: new Int32Array(new SharedArrayBuffer(4)),
    hashed: new Int32Array(new SharedArrayBuffer(4)),
    digest: new Uint8Array(new SharedArrayBuffer(DIGEST_BYTES)),
  };
  private sent = 0;
  private filled = 0;
  /** Set once this core has taken the work back. */
  private own: Hash | undefined;

  constructor(private readonly worker: Pick<MessagePort, "postMessage">) {}

  update(bytes: Buffer): void {
    for (let at = 0; at < bytes.length; ) {
      if (this.own) {
        this.own.update(bytes.subarray(at));
        return;
      }
      const copied = Math.min(bytes.length - at, SLOT_BYTES - this.filled);
      // Into shared memory, `copy` is five times slower than this.
      this.slot().fill(bytes.subarray(at, at + copied), this.filled, this.filled + copied);
      at += copied;
      this.filled += copied;
      if (this.filled === SLOT_BYTES) this.send(SLOTS - 1);
    }
  }

  digest(encoding: "hex"): string {
    if (!this.own) this.send(0);
    return this.own?.digest(encoding) ?? Buffer.from(this.shared.digest).toString(encoding);
  }

  private slot(): Buffer {
    const start = (this.sent % SLOTS) * SLOT_BYTES;
    return this.ring.subarray(start, start + SLOT_BYTES);
  }

  /** Hands the present slot over, and waits until no more than `mayWait` slots are still to be hashed. */
  private send(mayWait: number): void {
    const { state, hashed } = this.shared;
    const bytesSent = this.sent * SLOT_BYTES + this.filled;
    this.worker.postMessage({ ...this.shared, slot: this.slot().subarray(0, this.filled) } satisfies SlotMessage);
    [this.sent, this.filled] = [this.sent + 1, 0];
    for (let done = Atomics.load(hashed, 0); this.sent - done > mayWait; done = Atomics.load(hashed, 0)) {
      const hasBegun = Atomics.load(state, 0) !== State.Waiting;
      if (Atomics.wait(hashed, 0, done, hasBegun ? PATIENCE_MS : PATIENCE_FOR_START_MS) !== "timed-out") continue;
      if (hasBegun) throw new XvcError("io", "the thread that hashes the file has stopped; nothing was committed");
      if (!claim(this.shared)) continue;
      // No slot has been used twice yet, so the ring still has the file from its start.
      this.own = createHash("sha256").update(this.ring.subarray(0, bytesSent));
      return;
    }
  }
}
