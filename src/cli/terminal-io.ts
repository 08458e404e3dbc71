import { fstatSync, writevSync } from "node:fs";
import { systemCode } from "../errors.js";
import { once } from "../util/collections.js";
import { sleep } from "../util/sleep.js";

/** All that a command knows of the process, so that tests can run commands without starting one. */
export interface Io {
  readonly cwd: string;
  /** Functions, since finding out takes milliseconds, and many commands never ask. */
  outIsTerminal(): boolean;
  errIsTerminal(): boolean;
  /** The descriptor of standard input. */
  readonly input: number;
  /** The width of the terminal, if the output goes to one. */
  columns?(): number | undefined;
  /** The caller may empty the buffers as soon as this returns. */
  out(...pieces: Buffer[]): void;
  err(data: Buffer): void;
}

/** Thrown by `out` and `err` when the reader has gone, as `head` does. That is no error. */
export class ClosedPipe extends Error {}

function withoutFirstBytes(pieces: readonly Buffer[], count: number): Buffer[] {
  let [first, left] = [0, count];
  while (first < pieces.length && left >= pieces[first].length) left -= pieces[first++].length;
  return first === pieces.length ? [] : [pieces[first].subarray(left), ...pieces.slice(first + 1)];
}

/** Writes straight to the descriptor: `process.stdout` takes milliseconds to set up, and buffers without bound. */
function writeAll(descriptor: number, pieces: readonly Buffer[]): void {
  for (let rest = withoutFirstBytes(pieces, 0); rest.length > 0; ) {
    try {
      rest = withoutFirstBytes(rest, writevSync(descriptor, rest));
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
  const out = (...pieces: Buffer[]): void => {
    try {
      if (!isClosed) io.out(...pieces);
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
  const [outIsTerminal, errIsTerminal] = [once(() => isTerminal(1)), once(() => isTerminal(2))];
  // A Windows console needs Node's conversion from UTF-8.
  const viaStream = process.platform === "win32";
  return {
    cwd: process.cwd(),
    outIsTerminal,
    errIsTerminal,
    input: 0,
    columns: () => (outIsTerminal() ? process.stdout.columns : undefined),
    out: (...pieces) =>
      viaStream && outIsTerminal() ? void process.stdout.write(Buffer.concat(pieces)) : writeAll(1, pieces),
    err: (data) => (viaStream && errIsTerminal() ? void process.stderr.write(data) : writeAll(2, [data])),
  };
}
