// A disposable store for history that lives elsewhere. Blame, node history and the query index rest on labels, births
// and pages, and this gives them those for just the files that were asked about.
import {
  accessSync,
  constants,
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { explain, hasCode, systemCode } from "../../errors.js";
import { DEFAULT_RADIX } from "../../labels/branch-identifier.js";
import { Store } from "../../store/store.js";
import { sha256 } from "../../util/hash.js";
import { packageFile } from "../../util/package-file.js";

const PREFIX = "derived-";

export class DerivedStore {
  private opened: { readonly store: Store; readonly name: string; readonly file: string } | undefined;
  private scratch: string | undefined;

  /** With no folder, or one that cannot be written, the store lasts only until `close`. */
  constructor(private readonly folder?: string) {}

  /**
   * Lends `work` the store. `stamp` stands for all that its content depends on, so another stamp starts another store.
   * One that turns out damaged is thrown away, and `work` runs again.
   */
  use<Result>(stamp: string, work: (store: Store) => Result): Result {
    const name = `${PREFIX}${sha256(`${require(packageFile("package.json")).version} ${stamp}`).slice(0, 16)}.db`;
    try {
      return work(this.open(name));
    } catch (error) {
      if (!hasCode(explain(error), "damaged", "format-too-new")) throw error;
      this.closeStore();
      removeStores(this.place());
      return work(this.open(name));
    }
  }

  close(): void {
    this.closeStore();
    if (this.scratch) rmSync(this.scratch, { recursive: true, force: true });
    this.scratch = undefined;
  }

  private closeStore(): void {
    this.opened?.store.close();
    this.opened = undefined;
  }

  private place(): string {
    if (this.folder !== undefined && !this.scratch && isWritableFolder(this.folder)) return this.folder;
    this.scratch ??= mkdtempSync(join(tmpdir(), "xvc-"));
    return this.scratch;
  }

  private open(name: string): Store {
    if (this.opened?.name === name && existsSync(this.opened.file)) return this.opened.store;
    this.closeStore();
    const folder = this.place();
    const file = join(folder, name);
    if (!existsSync(file)) {
      removeStores(folder, name);
      create(file);
    }
    this.opened = { store: Store.open(file), name, file };
    return this.opened.store;
  }
}

function isWritableFolder(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true });
    for (const name of [".", ...readdirSync(folder).filter((own) => own.endsWith(".db"))])
      accessSync(join(folder, name), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function removeStores(folder: string, except?: string): void {
  for (const name of readdirSync(folder).filter(
    (own) => own.startsWith(PREFIX) && !(except && own.startsWith(except)),
  )) {
    try {
      rmSync(join(folder, name), { force: true });
    } catch {
      // Windows refuses while another process has it open, and then the next new store removes it.
    }
  }
}

/** It appears whole or not at all. If two processes make it at once, both use the first. */
function create(file: string): void {
  const staged = `${file}.${process.pid}`;
  rmSync(staged, { force: true });
  Store.create(staged, DEFAULT_RADIX).close();
  try {
    linkSync(staged, file);
  } catch (error) {
    // Some file systems have no links.
    if (systemCode(error) !== "EEXIST") renameSync(staged, file);
  }
  rmSync(staged, { force: true });
}
