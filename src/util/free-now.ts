// Memory that a process touches for the first time is slow, and the garbage collector lets tens of megabytes of buffers
// pile up before it frees any. A loop that frees its buffers itself gets the same memory again for the next ones.
//
// From then on V8 checks each access to any typed array of the thread, which slows the scanners by a quarter. So this is for
// work that only moves bytes.
import { once } from "./collections.js";

/** What is transferred to a closed port is dropped. Node 20 has no other way to free a buffer. */
const nowhere = once(() => {
  const { port1 } = new MessageChannel();
  port1.close();
  // The C library of Linux gives freed memory back to the system, unless it has seen a larger block freed than that.
  // This block is never touched, and so costs nothing.
  port1.postMessage(undefined, [Buffer.allocUnsafeSlow(24 << 20).buffer as ArrayBuffer]);
  return port1;
});

/** Called before a loop's first buffers are made, this lets their memory serve again too. */
export function expectToFree(): void {
  nowhere();
}

/** Empties these buffers, and all others that share their memory. The caller must own all of those. */
export function freeNow(buffers: readonly Buffer[]): void {
  const owned = new Set<ArrayBuffer>();
  // Small buffers are parts of Node's pool, which cannot be given away.
  for (const { buffer } of buffers) if (buffer.byteLength !== Buffer.poolSize) owned.add(buffer as ArrayBuffer);
  nowhere().postMessage(undefined, [...owned]);
}
