// Shares the compressing, decompressing and hashing of large files with a worker thread, though the store's work is synchronous.
// The worker only saves time. A task that it has not begun when the result is wanted, or that it fails, is done here.
import { createHash } from "node:crypto";
import type { MessagePort } from "node:worker_threads";
import { packageFile } from "../../util/package-file.js";
import { claim, State } from "./claims.js";
import type { PageSummary } from "./page-codec.js";
import { asBuffers, TASKS, type TaskMessage, type TaskName } from "./page-tasks.js";
import { type FileHash, SharedHash } from "./shared-hash.js";

/** Starting the worker takes as long as this much work does. */
const MIN_SHARED_BYTES = 8 << 20;
/** Hashing is much quicker than compressing. */
const MIN_SHARED_HASH_BYTES = 40 << 20;
/** A worker that has died cannot say so to a thread that is waiting. */
const PATIENCE_MS = 10_000;

interface Task {
  readonly message: TaskMessage;
  result?: Buffer[] | undefined;
}

let [bytesSeen, lastId] = [0, 0];
/** Null if there is no worker to be had. */
let port: MessagePort | null | undefined;
/** The tasks that have no result yet, oldest first. The worker is told of them as soon as there is one. */
const open = new Map<number, Task>();

const threads = (): typeof import("node:worker_threads") => require("node:worker_threads");

function startWorker(): MessagePort | null {
  if ((require("node:os") as typeof import("node:os")).availableParallelism() < 2) return null;
  const { MessageChannel, Worker } = threads();
  const { port1, port2 } = new MessageChannel();
  try {
    const options = { workerData: port2, transferList: [port2], execArgv: [] };
    new Worker(packageFile("dist/store/pages/page-worker.js"), options).on("error", () => undefined).unref();
    return port1;
  } catch {
    // Node's permission model may forbid workers.
    return null;
  }
}

/** Says that a file of this size is about to be written or read. The worker starts once there is enough to do. */
export function expectWork(bytes: number): void {
  bytesSeen += bytes;
  if (port !== undefined || bytesSeen < MIN_SHARED_BYTES) return;
  port = startWorker();
  for (const { message } of open.values()) port?.postMessage(message);
}

/** The SHA-256 of a file of this size. It must be finished or given up before the next is begun. */
export function startFileHash(bytes: number): FileHash {
  if (bytes >= MIN_SHARED_HASH_BYTES) expectWork(bytes);
  return bytes >= MIN_SHARED_HASH_BYTES && port ? new SharedHash(port) : createHash("sha256");
}

function runHere(task: Task): Buffer[] {
  const { id, name, buffers, pages } = task.message;
  open.delete(id);
  task.result = TASKS[name](buffers, pages);
  return task.result;
}

function collectReplies(from: MessagePort): void {
  for (let reply = threads().receiveMessageOnPort(from); reply; reply = threads().receiveMessageOnPort(from)) {
    const { id, result } = reply.message;
    const task = open.get(id);
    open.delete(id);
    if (task && result) task.result = asBuffers(result);
  }
}

/** While the worker is at this task, this core takes the newest of those that wait behind it. */
function awaitWorker({ state }: TaskMessage): void {
  for (const other of [...open.values()].reverse()) {
    if (Atomics.load(state, 0) === State.Done) return;
    if (claim(other.message)) runHere(other);
  }
  Atomics.wait(state, 0, State.Taken, PATIENCE_MS);
}

/** Starts a task, and returns the function that gives its result. The buffers must stay as they are until then. */
export function startTask(name: TaskName, buffers: readonly Buffer[], pages: readonly PageSummary[]): () => Buffer[] {
  if (port === null) return () => TASKS[name](buffers, pages);
  const message = { id: ++lastId, name, buffers, pages, state: new Int32Array(new SharedArrayBuffer(4)) };
  const task: Task = { message };
  open.set(message.id, task);
  port?.postMessage(message);
  return () => {
    if (port && open.has(message.id) && !claim(message)) {
      awaitWorker(message);
      collectReplies(port);
    }
    return task.result ?? runHere(task);
  };
}
