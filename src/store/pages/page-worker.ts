// The other end of second-core.ts. The first core may be waiting, so this loads only what the work at hand needs.
import { type MessagePort, workerData } from "node:worker_threads";
import { hashSlot, type SlotMessage } from "./hash-slots.js";
import type { TaskMessage } from "./page-tasks.js";

const port: MessagePort = workerData;

const tasks = (): typeof import("./page-tasks.js") => require("./page-tasks.js");

port.on("message", (message: TaskMessage | SlotMessage) =>
  "slot" in message ? hashSlot(message) : tasks().runInWorker(message, port),
);
