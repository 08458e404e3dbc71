import { accessSync, constants, copyFileSync, existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type Database from "better-sqlite3";
import { damaged, explain, systemCode, XvcError } from "../errors.js";
import { cached } from "../util/collections.js";
import { checksum } from "../util/hash.js";
import { ensureLog, USUAL_SQLITE_PAGE_BYTES, vacuum } from "./compacting.js";
import { Connection, WRITER_WAIT_MS } from "./connection.js";
import { APPLICATION_ID, FIRST_FORMAT, SCHEMA, SHUFFLED_FORMAT } from "./schema.js";
import { openDatabase } from "./sqlite.js";

/** A reader seldom needs a page twice, and memory that a process touches for the first time is slow. */
const CACHE_FOR_READING = "PRAGMA cache_size = -1024";
const CACHE_FOR_WRITING = "PRAGMA cache_size = -16384";
/** On macOS an ordinary fsync leaves the data in the drive's cache, and only `fullfsync` gets it onto the disk. */
const DURABILITY = "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA checkpoint_fullfsync = ON";

/** A connection to the store's SQLite file. */
export class Store extends Connection {
  /** Event and file rows fetched so far; tests and benchmarks read it. */
  rowsRead = 0;
  private readonly memos = new Map<unknown, unknown>();

  private constructor(
    database: Database.Database,
    /** Where the store's file is, even if a copy of it is being read. */
    readonly folder: string,
    private readonly scratch?: string,
  ) {
    super(database);
  }

  static create(file: string, radix: number): Store {
    // SQLite would make the file writable by its owner alone, whatever the umask allows.
    writeFileSync(file, "", { flag: "wx" });
    const store = new Store(openDatabase(file), dirname(file));
    try {
      store.execute(`PRAGMA page_size = ${USUAL_SQLITE_PAGE_BYTES}; PRAGMA journal_mode = WAL; ${DURABILITY}`);
      store.write(() => {
        store.execute(`${SCHEMA}PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${FIRST_FORMAT}`);
        store.setState("radix", radix);
      });
      return store;
    } catch (error) {
      store.close();
      throw error;
    }
  }

  static open(file: string): Store {
    if (!existsSync(file)) throw damaged(`${file} is missing`);
    try {
      if (isWritable(file)) return Store.connect(file, dirname(file));
    } catch (error) {
      if (!/^SQLITE_(CANTOPEN|READONLY)/.test(systemCode(error))) throw explain(error);
    }
    // Even a reader of a write-ahead log makes files beside it. It cannot in a read-only folder, and beside someone
    // else's store they would lock the owner out. So a store that may not be written is read through a copy.
    const scratch = mkdtempSync(join(tmpdir(), "xvc-"));
    try {
      copyStore(file, join(scratch, "store"));
      return Store.connect(join(scratch, "store"), dirname(file), scratch);
    } catch (error) {
      rmSync(scratch, { recursive: true, force: true });
      throw explain(error);
    }
  }

  private static connect(file: string, folder: string, scratch?: string): Store {
    const database = openDatabase(file, { fileMustExist: true, timeout: WRITER_WAIT_MS });
    try {
      const store = new Store(database, folder, scratch);
      const { format } = store;
      const [application] = store.column<number>("PRAGMA application_id");
      if (application !== APPLICATION_ID || format < 1) throw damaged(`${file} is not an xvc store`);
      checkFormat(format, SHUFFLED_FORMAT, "this repository");
      if (scratch === undefined) ensureLog(store);
      store.execute(`${DURABILITY}; ${CACHE_FOR_READING}; PRAGMA query_only = ${scratch !== undefined}`);
      return store;
    } catch (error) {
      database.close();
      throw error;
    }
  }

  get format(): number {
    return this.column<number>("PRAGMA user_version")[0];
  }

  close(): void {
    this.database.close();
    if (this.scratch) rmSync(this.scratch, { recursive: true, force: true });
  }

  /** Runs `work` on one snapshot. It never waits for a writer. */
  read<Result>(work: () => Result): Result {
    return this.database.inTransaction ? work() : this.transact("BEGIN", "COMMIT", "ROLLBACK", work);
  }

  /** Runs `work` as the only writer, all or nothing. Nested, it is a savepoint. */
  write<Result>(work: () => Result): Result {
    if (this.database.inTransaction)
      return this.transact("SAVEPOINT nested", "RELEASE nested", "ROLLBACK TO nested; RELEASE nested", work);
    return this.transact("BEGIN IMMEDIATE", "COMMIT", "ROLLBACK", () => {
      this.execute(CACHE_FOR_WRITING);
      return work();
    });
  }

  /**
   * @internal For a transaction with thousands of small savepoints. SQLite would otherwise write what it needs to roll each one
   * back to a temporary file. `work` must begin the transaction itself.
   */
  withSavepointsInMemory<Result>(work: () => Result): Result {
    this.execute("PRAGMA temp_store = MEMORY");
    try {
      return work();
    } finally {
      this.execute("PRAGMA temp_store = DEFAULT");
    }
  }

  /** Like `write`, for housekeeping that can be left out: does nothing if the store is busy or read-only. */
  writeIfFree(work: () => void): void {
    try {
      this.withoutWaiting(() => this.write(work));
    } catch (error) {
      const cause = error instanceof XvcError ? String(error.data.cause) : "";
      if (!/^SQLITE_(BUSY|READONLY)/.test(cause)) throw error;
    }
  }

  /** Empties the write-ahead log, unless a reader still needs it. */
  checkpoint(): void {
    this.withoutWaiting(() => this.execute("PRAGMA wal_checkpoint(TRUNCATE)"));
  }

  /** Gives the room of deleted rows back to the file system. */
  compact(): void {
    vacuum(this);
    this.checkpoint();
  }

  /** A cache that lasts until a transaction is rolled back or another process may have compacted the store. */
  memo<Value>(make: () => Value): Value {
    return cached(this.memos, make, make) as Value;
  }

  state<Value>(name: string): Value | undefined {
    const row = this.get<{ value: string; checksum: number }>("SELECT value, checksum FROM state WHERE name = ?", name);
    return row && parseChecked<Value>(name, row.value, row.checksum);
  }

  stateNames(): string[] {
    return this.column<string>("SELECT name FROM state");
  }

  setState(name: string, value: unknown): void {
    if (value === undefined) this.run("DELETE FROM state WHERE name = ?", name);
    else this.run("INSERT OR REPLACE INTO state VALUES (?, ?, ?)", name, ...checkedJson(name, value));
  }

  private transact<Result>(begin: string, commit: string, rollback: string, work: () => Result): Result {
    if (!this.database.inTransaction) this.memos.clear();
    let begun = false;
    try {
      this.run(begin);
      begun = true;
      const result = work();
      this.run(commit);
      return result;
    } catch (error) {
      if (begun && this.database.inTransaction) this.database.exec(rollback);
      this.memos.clear();
      throw explain(error);
    }
  }
}

function isWritable(file: string): boolean {
  try {
    accessSync(file, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Copies a store that others may be writing to. A log is valid at any length, so only the main file must hold still. */
function copyStore(file: string, copy: string): void {
  const modified = (): bigint => statSync(file, { bigint: true }).mtimeNs;
  for (let seen: bigint | undefined; seen !== modified(); ) {
    seen = modified();
    for (const suffix of ["", "-wal", "-journal"]) {
      rmSync(copy + suffix, { force: true });
      try {
        copyFileSync(file + suffix, copy + suffix);
      } catch (error) {
        if (systemCode(error) !== "ENOENT") throw error;
      }
    }
  }
}

export function checkFormat(format: number, newest: number, subject: string): void {
  if (format <= newest) return;
  throw new XvcError("format-too-new", `${subject} has format ${format}, and this xvc reads up to ${newest}`, {
    hint: "upgrade xvc",
    data: { format },
  });
}

/** A record as JSON, and its checksum. */
export function checkedJson(name: string, value: unknown): [json: string, checksum: number] {
  const json = JSON.stringify(value);
  return [json, checksum([name, json])];
}

export function parseChecked<Value>(name: string, json: string, stored: number): Value {
  if (checksum([name, json]) !== stored) throw damaged(`the record "${name}" fails its checksum`);
  return JSON.parse(json);
}
