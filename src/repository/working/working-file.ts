import type { Stats } from "node:fs";
import { type FileState, Mode, type StoredFile, sameState } from "../../store/graph/files.js";
import type { Store } from "../../store/store.js";
import { bytesWithHash } from "../../store/upkeep/saved.js";
import { type ByteSource, bufferSource } from "../../util/byte-source.js";
import type { Disk } from "./disk.js";

/** A file or link of the working tree. */
export interface WorkingFile {
  readonly mode: number;
  /** Why it is only in the store, if the file system cannot hold it. */
  readonly leftOut?: string;
  hash(): string;
  /** The hash, if that is known without reading the file. */
  knownHash(): string | undefined;
  /** For a caller that is about to read the file: a function to tell the stat cache the hash that it finds. */
  expectHash(): (hash: string) => void;
  /** Whether it is the stored file. It is read only if its size and times leave that open. */
  matches(stored: StoredFile): boolean;
  /** Lends its bytes, or a link's target, to `use`. */
  open<Result>(use: (source: ByteSource) => Result): Result;
}

export class FileOnDisk implements WorkingFile {
  /** `written` is what xvc last put at the path, if the file system may not show its mode. */
  constructor(
    private readonly disk: Disk,
    private readonly path: string,
    private readonly stats: Stats,
    private readonly written: FileState | undefined,
  ) {}

  get mode(): number {
    const { stats, written } = this;
    if (stats.isSymbolicLink()) return Mode.Link;
    // A plain file stands for a link until it is edited.
    if (written?.mode === Mode.Link && written.hash === this.hash()) return Mode.Link;
    const isExecutable = process.platform === "win32" ? written?.mode === Mode.Executable : (stats.mode & 0o100) !== 0;
    return isExecutable ? Mode.Executable : Mode.File;
  }

  hash(): string {
    return this.disk.hashOf(this.path, this.stats);
  }

  knownHash(): string | undefined {
    return this.disk.cache.lookUp(this.path, this.stats);
  }

  expectHash(): (hash: string) => void {
    return this.disk.cache.prepare(this.path, this.stats);
  }

  matches(stored: StoredFile): boolean {
    // Windows gives a link no size.
    const mayFit = this.stats.size === stored.size || this.stats.isSymbolicLink();
    return mayFit && this.mode === stored.mode && this.hash() === stored.hash;
  }

  open<Result>(use: (source: ByteSource) => Result): Result {
    return this.disk.open(this.path, use);
  }
}

/** It behaves as a file that nobody edits, so that every command carries it along. */
export class LeftOutFile implements WorkingFile {
  constructor(
    private readonly store: Store,
    private readonly path: string,
    private readonly state: FileState,
    readonly leftOut: string,
  ) {}

  get mode(): number {
    return this.state.mode;
  }

  hash(): string {
    return this.state.hash;
  }

  knownHash(): string {
    return this.state.hash;
  }

  expectHash(): (hash: string) => void {
    return () => undefined;
  }

  matches(stored: StoredFile): boolean {
    return sameState(this.state, stored);
  }

  open<Result>(use: (source: ByteSource) => Result): Result {
    return use(bufferSource(bytesWithHash(this.store, this.state.hash, this.path)));
  }
}
