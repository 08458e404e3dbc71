import { fstatSync, writeSync } from "node:fs";
import { systemCode } from "../errors.js";
import { sleep } from "../util/sleep.js";

/** All that a command knows of the process, so that tests can run commands without starting one. */
export interface Io {
  readonly cwd: string;
  readonly outIsTerminal: boolean;
  readonly errIsTerminal: boolean;
  /** The descriptor of standard input. */
  readonly input: number;
  /** The width of the terminal, if the output goes to one. */
  columns?(): number | undefined;
  out(data: Buffer): void;
  err(data: Buffer): void;
}

/** Thrown by `out` and `err` when the reader has gone, as `head` does. That is no error. */
export class ClosedPipe extends Error {}

/** Writes straight to the descriptor: `process.stdout` takes milliseconds to set up, and buffers without bound. */
function writeAll(descriptor: number, data: Buffer): void {
  for (let at = 0; at < data.length; ) {
    try {
      at += writeSync(descriptor, data, at);
    } catch (error) {
      if (["EPIPE", "EOF", "ECONNRESET"].includes(systemCode(error))) throw new ClosedPipe();
      if (systemCode(error) !== "EAGAIN") throw error;
      sleep(1);
    }
  }
}

/** The same, except that what a closed pipe cannot take is dropped. */
export function outlastingReader(io: Io): Io {
  let isClosed = false;
  const out = (data: Buffer): void => {
    try {
      if (!isClosed) io.out(data);
    } catch (error) {
      if (!(error instanceof ClosedPipe)) throw error;
      isClosed = true;
    }
  };
  return { ...io, out };
}

export function isTerminal(descriptor: number): boolean {
  try {
    return (
      fstatSync(descriptor).isCharacterDevice() && (require("node:tty") as typeof import("node:tty")).isatty(descriptor)
    );
  } catch {
    return false;
  }
}

export function processIo(): Io {
  const [outIsTerminal, errIsTerminal] = [isTerminal(1), isTerminal(2)];
  // A Windows console needs Node's conversion from UTF-8.
  const viaStream = process.platform === "win32";
  return {
    cwd: process.cwd(),
    outIsTerminal,
    errIsTerminal,
    input: 0,
    columns: () => (outIsTerminal ? process.stdout.columns : undefined),
    out: (data) => (viaStream && outIsTerminal ? void process.stdout.write(data) : writeAll(1, data)),
    err: (data) => (viaStream && errIsTerminal ? void process.stderr.write(data) : writeAll(2, data)),
  };
}
