// The work on pages that either core can do.
import type { MessagePort } from "node:worker_threads";
import { freeNow } from "../../util/free-now.js";
import { claim, State } from "./claims.js";
import { gzipRow, type PageSummary, payloadOf } from "./page-codec.js";
import { joinWholes, sourcesOf } from "./page-sources.js";

export const TASKS = {
  /** A page's payload as a whole row, once that is seen to decode to it again; else no buffer. `discard` hears of garbage. */
  encode(
    [payload]: readonly Buffer[],
    [{ hash }]: readonly PageSummary[],
    discard: (buffer: Buffer) => void = () => undefined,
  ): Buffer[] {
    const data = gzipRow(payload, hash);
    const readBack = payloadOf(data, payload.length);
    discard(readBack);
    return readBack.equals(payload) ? [data] : [];
  },

  /** The sources of some pages, given the rows of their chains one after the other. */
  decode(rows: readonly Buffer[], pages: readonly PageSummary[]): Buffer[] {
    const rest = [...rows];
    const chains = pages.map(({ chain }) => rest.splice(0, chain + 1));
    return sourcesOf(pages, chains, joinWholes(chains)?.payloads());
  },
};

export type TaskName = keyof typeof TASKS;

export interface TaskMessage {
  readonly id: number;
  readonly name: TaskName;
  readonly buffers: readonly Buffer[];
  readonly pages: readonly PageSummary[];
  readonly state: Int32Array;
}

/** A buffer arrives on another thread as a plain array of bytes. */
export function asBuffers(arrays: readonly Uint8Array[]): Buffer[] {
  return arrays.map(({ buffer, byteOffset, length }) => Buffer.from(buffer, byteOffset, length));
}

export function runInWorker(task: TaskMessage, port: MessagePort): void {
  if (!claim(task)) return;
  try {
    const garbage: Buffer[] = [];
    const result = TASKS[task.name](asBuffers(task.buffers), task.pages, (buffer) => garbage.push(buffer));
    // Small buffers are parts of Node's pool, which cannot be given away.
    const own = result
      .map(({ buffer }) => buffer as ArrayBuffer)
      .filter(({ byteLength }) => byteLength > Buffer.poolSize);
    port.postMessage({ id: task.id, result }, [...new Set(own)]);
    if (garbage.length > 0) freeNow(garbage);
  } catch {
    // The first core does the task again, and so meets the error itself.
    port.postMessage({ id: task.id });
  }
  Atomics.store(task.state, 0, State.Done);
  Atomics.notify(task.state, 0);
}
