// The worker's side of shared-hash.ts.
import { createHash, type Hash } from "node:crypto";
import { readSync } from "node:fs";
import { sha256 } from "../../util/hash.js";
import { claim } from "./claims.js";

/** Pages that an open file probably has, one after the other from `position` on. */
export interface ExpectedPages {
  readonly descriptor: number;
  readonly position: number;
  readonly sizes: readonly number[];
  /** How the SHA-256 of each begins, in hexadecimal. */
  readonly hashes: readonly string[];
}

/** What the two cores share for one file. */
export interface SharedState {
  readonly state: Int32Array;
  /** How many messages the worker has dealt with. */
  readonly hashed: Int32Array;
  /** How many of the expected pages it found. */
  readonly found: Int32Array;
  /** Set to 1 once the first core is free to compare pages again. */
  readonly enough: Int32Array;
  readonly digest: Uint8Array;
}

/** Gives the worker the file's next bytes, and says what comes after them. */
export interface SlotMessage extends SharedState {
  readonly slot: Uint8Array;
  readonly next: "slot" | "end" | ExpectedPages;
}

/** The worker's hash of the present file. It has none if the first core took the work back. */
let running: Hash | undefined;

export function hashSlot(message: SlotMessage): void {
  const { slot, next, hashed, found, enough, digest } = message;
  if (Atomics.load(hashed, 0) === 0) running = claim(message) ? createHash("sha256") : undefined;
  if (!running) return;
  running.update(slot);
  if (next === "end") digest.set(running.digest());
  else if (next !== "slot") Atomics.store(found, 0, hashExpected(running, next, enough));
  Atomics.add(hashed, 0, 1);
  Atomics.notify(hashed, 0);
}

/** Adds pages to the hash until one is not there or it is told to stop, and returns how many it added. */
function hashExpected(hash: Hash, { descriptor, position, sizes, hashes }: ExpectedPages, enough: Int32Array): number {
  let [count, at] = [0, position];
  try {
    const scratch = Buffer.allocUnsafe(sizes.reduce((largest, size) => Math.max(largest, size), 0));
    for (; count < sizes.length && Atomics.load(enough, 0) === 0; at += sizes[count++]) {
      const bytes = scratch.subarray(0, sizes[count]);
      if (readSync(descriptor, bytes, 0, bytes.length, at) < bytes.length) break;
      if (!sha256(bytes).startsWith(hashes[count])) break;
      hash.update(bytes);
    }
  } catch {
    // The first core reads on from here, and so meets the error itself.
  }
  return count;
}
