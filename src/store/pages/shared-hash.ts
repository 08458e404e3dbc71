// A commit hashes each page of a changed file, to find the pages that differ, and hashes the whole file too. For a very large
// file the second core does the latter. It gets the very bytes that this core read, through a ring of shared memory. Behind
// an edit it can also read and compare the pages itself, which leaves this core free to match the edit.
import { createHash, type Hash } from "node:crypto";
import type { MessagePort } from "node:worker_threads";
import { XvcError } from "../../errors.js";
import { copyToShared } from "../../util/bytes.js";
import { claim, State } from "./claims.js";
import type { ExpectedPages, SharedState, SlotMessage } from "./hash-slots.js";

const [SLOTS, SLOT_BYTES] = [4, 1 << 20];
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
  private readonly shared: SharedState = {
    state: new Int32Array(new SharedArrayBuffer(4)),
    hashed: new Int32Array(new SharedArrayBuffer(4)),
    found: new Int32Array(new SharedArrayBuffer(4)),
    enough: new Int32Array(new SharedArrayBuffer(4)),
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
      copyToShared(bytes.subarray(at, at + copied), this.slot(), this.filled);
      at += copied;
      this.filled += copied;
      if (this.filled === SLOT_BYTES) this.send("slot", SLOTS - 1);
    }
  }

  digest(encoding: "hex"): string {
    if (!this.own) this.send("end", 0);
    return this.own?.digest(encoding) ?? Buffer.from(this.shared.digest).toString(encoding);
  }

  private slot(): Buffer {
    const start = (this.sent % SLOTS) * SLOT_BYTES;
    return this.ring.subarray(start, start + SLOT_BYTES);
  }

  /**
   * Has the worker read, check and hash some pages itself, while this core does other work. It stops at the first page that
   * is not there, or when that work is done. Returns how many it hashed, or undefined if the worker has not begun and nothing was done.
   */
  updateWithPages(expected: () => ExpectedPages, meanwhile: () => void): number | undefined {
    if (this.own || Atomics.load(this.shared.state, 0) === State.Waiting) return undefined;
    Atomics.store(this.shared.enough, 0, 0);
    this.send(expected(), SLOTS);
    meanwhile();
    // Two cores get through the rest sooner than one.
    Atomics.store(this.shared.enough, 0, 1);
    this.awaitWorker(0);
    return Atomics.load(this.shared.found, 0);
  }

  /** Hands the present slot over, and waits until no more than `mayWait` slots are still to be hashed. */
  private send(next: SlotMessage["next"], mayWait: number): void {
    const bytesSent = this.sent * SLOT_BYTES + this.filled;
    this.worker.postMessage({ ...this.shared, slot: this.slot().subarray(0, this.filled), next } satisfies SlotMessage);
    [this.sent, this.filled] = [this.sent + 1, 0];
    // No slot has been used twice before the worker begins, so the ring still has the file from its start.
    if (!this.awaitWorker(mayWait)) this.own = createHash("sha256").update(this.ring.subarray(0, bytesSent));
  }

  /** False if the worker was so late to begin that this core has claimed the work. */
  private awaitWorker(mayWait: number): boolean {
    const { state, hashed } = this.shared;
    for (let done = Atomics.load(hashed, 0); this.sent - done > mayWait; done = Atomics.load(hashed, 0)) {
      const hasBegun = Atomics.load(state, 0) !== State.Waiting;
      if (Atomics.wait(hashed, 0, done, hasBegun ? PATIENCE_MS : PATIENCE_FOR_START_MS) !== "timed-out") continue;
      if (hasBegun) throw new XvcError("io", "the thread that hashes the file has stopped; nothing was committed");
      if (claim(this.shared)) return false;
    }
    return true;
  }
}
