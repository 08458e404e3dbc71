// The other end of second-core.ts.
import { type MessagePort, workerData } from "node:worker_threads";
import { freeNow } from "../../util/free-now.js";
import { asBuffers, claim, State, TASKS, type TaskMessage } from "./page-tasks.js";
import { hashSlot, type SlotMessage } from "./shared-hash.js";

const port: MessagePort = workerData;

function runTask(task: TaskMessage): void {
  if (!claim(task)) return;
  try {
    const garbage = asBuffers(task.buffers);
    const result = TASKS[task.name]([...garbage], task.pages, (buffer) => garbage.push(buffer));
    // Small buffers are parts of Node's pool, which cannot be given away.
    const own = result
      .map(({ buffer }) => buffer as ArrayBuffer)
      .filter(({ byteLength }) => byteLength > Buffer.poolSize);
    port.postMessage({ id: task.id, result }, [...new Set(own)]);
    if (task.name === "encode") freeNow(garbage);
  } catch {
    // The first core does the task again, and so meets the error itself.
    port.postMessage({ id: task.id });
  }
  Atomics.store(task.state, 0, State.Done);
  Atomics.notify(task.state, 0);
}

port.on("message", (message: TaskMessage | SlotMessage) => ("slot" in message ? hashSlot(message) : runTask(message)));
