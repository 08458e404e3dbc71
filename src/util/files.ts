import {
  closeSync,
  fchmodSync,
  fstatSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { explain, systemCode, XvcError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { type ByteSource, changedWhileRead, descriptorSource } from "./byte-source.js";
import { sha256 } from "./hash.js";
import { sleep } from "./sleep.js";

/** Undefined where there is no such file. */
export function lstatIfPresent(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (systemCode(error) === "ENOTDIR") return undefined;
    throw explain(error);
  }
}

/** A whole file, or a pipe to its end. `name` is what messages call it. */
export function readBytes(path: string, name: string = path): Buffer {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new XvcError("io", `${name} is a folder`);
    if (stats.size > LIMITS.inMemoryBytes) throw pastLimit("inMemoryBytes", name);
    return readFileSync(path);
  } catch (error) {
    throw systemCode(error) === "ENOENT" ? new XvcError("not-found", `${name}: no such file`) : explain(error);
  }
}

/** Lends a file's bytes to `use`, and fails if the file was written to meanwhile. */
export function withFileSource<Result>(path: string, name: string, use: (source: ByteSource) => Result): Result {
  const descriptor = openSync(path, "r");
  try {
    const before = fstatSync(descriptor);
    const checkUnchanged = (): void => {
      const { size, mtimeMs, ctimeMs, nlink } = fstatSync(descriptor);
      // Being replaced by a rename touches ctime, but leaves the bytes that are open here as they were.
      const touched = ctimeMs !== before.ctimeMs && nlink === before.nlink;
      if (size !== before.size || mtimeMs !== before.mtimeMs || touched) throw changedWhileRead(name);
    };
    try {
      return use(descriptorSource(descriptor, before.size, name));
    } finally {
      // This comes first: a half-written file also looks malformed.
      checkUnchanged();
    }
  } finally {
    closeSync(descriptor);
  }
}

const RETRY_DELAYS_MS = [5, 10, 20, 40, 80, 160, 320, 640, 1280];

/**
 * Windows refuses to rename or delete a file that another program has open. Virus scanners, indexers and editors mostly
 * let go within moments, so `change` is tried again for a few seconds.
 */
export function whenNotInUse(change: () => void): void {
  const inUse = process.platform === "win32" ? ["EBUSY", "EPERM", "EACCES"] : ["EBUSY"];
  for (const delay of [...RETRY_DELAYS_MS, undefined]) {
    try {
      change();
      return;
    } catch (error) {
      if (!inUse.includes(systemCode(error))) throw error;
      if (delay === undefined) throw Object.assign(error as Error, { code: "EBUSY" });
      sleep(delay);
    }
  }
}

export const TEMPORARY_PREFIX = ".xvc-new-";

function temporaryName(path: string): string {
  return TEMPORARY_PREFIX + sha256(basename(path)).slice(0, 12);
}

/** Runs `create` on a temporary name, then renames it into place. The name is fixed, so a retry clears a leftover. */
function replaceBy(path: string, create: (temporary: string) => void, suffix = ""): void {
  const temporary = join(dirname(path), temporaryName(path) + suffix);
  try {
    rmSync(temporary, { force: true });
    create(temporary);
    whenNotInUse(() => renameSync(temporary, path));
  } catch (error) {
    if (lstatIfPresent(temporary)) rmSync(temporary);
    throw explain(error instanceof Error && "syscall" in error ? Object.assign(error, { path }) : error);
  }
}

export interface ReplaceOptions {
  /** Undefined leaves the executable bit as it is. */
  readonly executable?: boolean;
  /** For a file that xvc holds no copy of: flush it to disk before it takes the old one's place. */
  readonly durable?: boolean;
  /** No lock keeps other processes from writing the same file. */
  readonly shared?: boolean;
}

/** Replaces a file in one step, keeping its permissions. Readers see the old bytes or the new, never a mix. */
export function replaceFile(path: string, pieces: Iterable<Buffer | string>, options: ReplaceOptions = {}): void {
  const { executable, durable, shared } = options;
  const old = lstatIfPresent(path);
  const create = (temporary: string): void => {
    const descriptor = openSync(temporary, "wx", executable ? 0o777 : 0o666);
    try {
      if (old?.isFile()) {
        const withoutBit = old.mode & 0o666;
        const mode = executable ? withoutBit | ((old.mode & 0o444) >> 2) : withoutBit;
        fchmodSync(descriptor, executable === undefined ? old.mode & 0o777 : mode);
      }
      for (const piece of pieces) writeFileSync(descriptor, piece);
      if (durable) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  };
  replaceBy(path, create, shared ? `-${process.pid}` : "");
}

export function replaceWithLink(path: string, target: Buffer): void {
  replaceBy(path, (temporary) => symlinkSync(target, temporary));
}

/** Writes a file that the user named: through a symbolic link, and straight into a device or pipe. */
export function writeNamedFile(path: string, pieces: Iterable<Buffer | string>): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) {
    for (const piece of pieces) writeFileSync(path, piece);
    return;
  }
  const real = stats ? realpathSync(path) : path;
  removeLeftovers(dirname(real), `${temporaryName(real)}-`);
  replaceFile(real, pieces, { durable: true, shared: true });
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

/** Removes what killed processes left in a folder: entries named `prefix` and then the id of a process that is gone. */
export function removeLeftovers(folder: string, prefix: string): void {
  try {
    for (const name of readdirSync(folder).filter((entry) => entry.startsWith(prefix))) {
      const pid = Number.parseInt(name.slice(prefix.length), 10);
      if (!isRunning(pid)) rmSync(join(folder, name), { recursive: true, force: true });
    }
  } catch {
    // They do no harm, and the work that follows reports a folder that cannot be used.
  }
}
