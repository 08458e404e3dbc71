import { availableParallelism } from "node:os";

const USUAL_THREADS = 4;

/**
 * Node's threads decompress a large file while the main one checks it. Where they outnumber the spare cores they keep
 * interrupting it, which costs a tenth of the time. Node reads this setting when it first needs those threads.
 */
export function leaveOneCoreFree(): void {
  process.env.UV_THREADPOOL_SIZE ??= String(Math.max(1, Math.min(USUAL_THREADS, availableParallelism() - 1)));
}
