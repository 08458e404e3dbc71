import { readFileSync, type Stats, statSync, writeFileSync } from "node:fs";
import { replaceFile } from "../../util/files.js";

interface Entry {
  readonly signature: string;
  readonly hash: string;
}

function signatureOf({ size, mtimeMs, ctimeMs, ino }: Stats): string {
  return `${size} ${Math.round(mtimeMs * 1000) % 2 ** 31} ${Math.round(ctimeMs * 1000) % 2 ** 31} ${Math.floor(ctimeMs / 1000)} ${ino}`;
}

/** Remembers the hashes of working files by their size and times. It is only a cache: losing it costs time. */
export class StatCache {
  private loaded: Map<string, Entry> | undefined;
  private clock: number | undefined;
  private isDirty = false;

  constructor(private readonly file: string) {}

  lookUp(path: string, stats: Stats): string | undefined {
    const entry = this.entries().get(path);
    return entry?.signature === signatureOf(stats) ? entry.hash : undefined;
  }

  /**
   * To be called before a file is read. Returns a function that records the hash, unless the file was changed in the
   * present tick of the file system's clock: a second edit in that tick would leave its times as they are.
   */
  prepare(path: string, stats: Stats): (hash: string) => void {
    this.clock ??= this.readClock();
    const isSettled = Math.max(stats.mtimeMs, stats.ctimeMs) < this.clock;
    return (hash) => {
      if (!isSettled) return;
      this.entries().set(path, { signature: signatureOf(stats), hash });
      this.isDirty = true;
    };
  }

  save(): void {
    if (!this.isDirty) return;
    const fields = [...this.entries()].map(([path, { signature, hash }]) => `${path}\0${signature}\0${hash}\0`);
    try {
      replaceFile(this.file, [fields.join("")], { shared: true });
    } catch {
      // A read-only or full disk: the hashes are worked out again next time.
    }
    this.isDirty = false;
  }

  private entries(): Map<string, Entry> {
    if (this.loaded) return this.loaded;
    this.loaded = new Map();
    try {
      const fields = readFileSync(this.file, "utf8").split("\0");
      for (let at = 0; at + 3 < fields.length; at += 3)
        this.loaded.set(fields[at], { signature: fields[at + 1], hash: fields[at + 2] });
    } catch {
      // There is no cache yet.
    }
    return this.loaded;
  }

  private readClock(): number {
    try {
      writeFileSync(`${this.file}.clock`, "\n");
      return statSync(`${this.file}.clock`).mtimeMs;
    } catch {
      return 0;
    }
  }
}
