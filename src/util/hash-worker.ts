// The other end of running-hash.ts.
import { createHash } from "node:crypto";
import { workerData } from "node:worker_threads";
import { Counter, LAST_SLOT, type Ring, SLOTS, slotOf } from "./running-hash.js";

const ring: Ring = workerData;
const hash = createHash("sha256");

for (let [count, length] = [0, 0]; length !== LAST_SLOT; count++) {
  while (Atomics.load(ring.counters, Counter.Filled) === count) Atomics.wait(ring.counters, Counter.Filled, count);
  length = ring.lengths[count % SLOTS];
  if (length === LAST_SLOT) hash.digest().copy(slotOf(ring, count, 32));
  else hash.update(slotOf(ring, count, length));
  Atomics.store(ring.counters, Counter.Hashed, count + 1);
  Atomics.notify(ring.counters, Counter.Hashed);
}
