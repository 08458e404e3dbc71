// The worker's side of shared-hash.ts.
import { createHash, type Hash } from "node:crypto";
import { claim } from "./claims.js";

export const SLOT_BYTES: number = 1 << 20;

/** Tells the worker that a slot is full. A shorter slot is the last. */
export interface SlotMessage {
  readonly slot: Uint8Array;
  readonly state: Int32Array;
  /** How many slots the worker has hashed. */
  readonly hashed: Int32Array;
  readonly digest: Uint8Array;
}

/** The worker's hash of the present file. It has none if the first core took the work back. */
let running: Hash | undefined;

export function hashSlot(message: SlotMessage): void {
  const { slot, hashed, digest } = message;
  if (Atomics.load(hashed, 0) === 0) running = claim(message) ? createHash("sha256") : undefined;
  if (!running) return;
  running.update(slot);
  if (slot.length < SLOT_BYTES) digest.set(running.digest());
  Atomics.add(hashed, 0, 1);
  Atomics.notify(hashed, 0);
}
