// What the two commands that start a server share.
import { usageError } from "./command.js";

const MAX_PORT = 65_535;
const SIGNALS = ["SIGINT", "SIGTERM"];

export function checkPort(port: number): number {
  if (port > MAX_PORT) throw usageError(`a port is at most ${MAX_PORT}`);
  return port;
}

/** Waits for Ctrl+C, or for some work to end by itself. */
export function untilInterrupted(work?: Promise<void>): Promise<void> {
  let stop = (): void => undefined;
  return new Promise<void>((resolve, reject) => {
    stop = resolve;
    for (const signal of SIGNALS) process.once(signal, stop);
    work?.then(resolve, reject);
  }).finally(() => {
    for (const signal of SIGNALS) process.off(signal, stop);
  });
}
