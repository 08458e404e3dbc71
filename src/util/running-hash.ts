// SHA-256 of bytes that pass by. For a large file another core does the work, from a ring of shared buffers.
import { createHash } from "node:crypto";
import { XvcError } from "../errors.js";
import { packageFile } from "./package-file.js";

export interface RunningHash {
  /** A buffer to read the next bytes into, which spares `update` a copy. */
  room(): Buffer;
  update(bytes: Buffer): void;
  digest(): string;
  stop(): void;
}

export const SLOTS = 256;
const SLOT_BYTES: number = 96 << 10;
/** A slot of this length asks for the digest, which comes back in it. */
export const LAST_SLOT = -1;
export const Counter = { Filled: 0, Hashed: 1 } as const;

export interface Ring {
  readonly slots: SharedArrayBuffer;
  readonly lengths: Int32Array;
  readonly counters: Int32Array;
}

const MIN_BACKGROUND_BYTES = 48 << 20;
/** Waking the other core costs as much as hashing a slot. */
const SLOTS_PER_WAKING = 16;
const PATIENCE_MS = 120_000;

export function slotOf({ slots }: Ring, count: number, length: number): Buffer {
  return Buffer.from(slots, (count % SLOTS) * SLOT_BYTES, length);
}

class BackgroundHash implements RunningHash {
  private readonly ring: Ring = {
    slots: new SharedArrayBuffer(SLOTS * SLOT_BYTES),
    lengths: new Int32Array(new SharedArrayBuffer(4 * SLOTS)),
    counters: new Int32Array(new SharedArrayBuffer(8)),
  };
  private readonly worker = new (require("node:worker_threads") as typeof import("node:worker_threads")).Worker(
    packageFile("dist/util/hash-worker.js"),
    { workerData: this.ring, execArgv: [] },
  ).on("error", () => undefined);
  private filled = 0;

  room(): Buffer {
    this.waitFor(this.filled - SLOTS + 1);
    return slotOf(this.ring, this.filled, SLOT_BYTES);
  }

  update(bytes: Buffer): void {
    for (let at = 0; at < bytes.length; at += SLOT_BYTES) {
      const room = this.room();
      const isInPlace = bytes.buffer === room.buffer && bytes.byteOffset === room.byteOffset;
      this.hand(isInPlace ? bytes.length : bytes.copy(room, 0, at));
    }
  }

  digest(): string {
    const room = this.room();
    this.hand(LAST_SLOT);
    this.waitFor(this.filled);
    return room.toString("hex", 0, 32);
  }

  stop(): void {
    void this.worker.terminate();
  }

  private hand(length: number): void {
    this.ring.lengths[this.filled % SLOTS] = length;
    Atomics.store(this.ring.counters, Counter.Filled, ++this.filled);
    if (length === LAST_SLOT || this.filled % SLOTS_PER_WAKING === 0)
      Atomics.notify(this.ring.counters, Counter.Filled);
  }

  private waitFor(count: number): void {
    const { counters } = this.ring;
    for (
      let hashed = Atomics.load(counters, Counter.Hashed);
      hashed < count;
      hashed = Atomics.load(counters, Counter.Hashed)
    ) {
      if (Atomics.wait(counters, Counter.Hashed, hashed, PATIENCE_MS) === "timed-out")
        throw new XvcError("io", "the thread that hashes the file did not answer");
    }
  }
}

const SCRATCH = Buffer.allocUnsafeSlow(SLOT_BYTES);

export function runningHash(size: number): RunningHash {
  if (size >= MIN_BACKGROUND_BYTES) return new BackgroundHash();
  const hash = createHash("sha256");
  return {
    room: () => SCRATCH,
    update: (bytes) => void hash.update(bytes),
    digest: () => hash.digest("hex"),
    stop: () => undefined,
  };
}
