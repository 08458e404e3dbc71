import { copyFileSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Database from "better-sqlite3";
import { damaged, explain, systemCode, XvcError } from "../errors.js";
import { cached } from "../util/collections.js";
import { checksum } from "../util/hash.js";
import { Connection } from "./connection.js";
import { APPLICATION_ID, FORMAT_VERSION, SCHEMA } from "./schema.js";

/** How long a writer waits for its turn. */
const WRITER_WAIT_MS = 60 * 60 * 1000;
/** Rows are either tiny or span many SQLite pages, and either way small pages waste less. */
const SQLITE_PAGE_BYTES = 1024;

/** A connection to the store's SQLite file. */
export class Store extends Connection {
  /** Event and file rows fetched so far; tests and benchmarks read it. */
  rowsRead = 0;
  private readonly memos = new Map<unknown, unknown>();

  private constructor(
    database: Database.Database,
    private readonly scratch?: string,
  ) {
    super(database);
  }

  static create(file: string, radix: number): Store {
    const store = new Store(new Database(file));
    store.database.pragma(`page_size = ${SQLITE_PAGE_BYTES}`);
    store.database.pragma("journal_mode = WAL");
    store.database.pragma("synchronous = FULL");
    store.write(() => {
      store.database.exec(
        `${SCHEMA}PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${FORMAT_VERSION}`,
      );
      store.setState("radix", radix);
    });
    return store;
  }

  static open(file: string): Store {
    if (!existsSync(file)) throw damaged(`${file} is missing`);
    try {
      return Store.connect(file);
    } catch (error) {
      if (!/^SQLITE_(CANTOPEN|READONLY)/.test(systemCode(error))) throw explain(error);
    }
    // Even a reader of a write-ahead log makes files beside it, so a read-only folder is read through a copy.
    const scratch = mkdtempSync(join(tmpdir(), "xvc-"));
    try {
      for (const suffix of ["", "-wal"]) {
        if (existsSync(file + suffix)) copyFileSync(file + suffix, join(scratch, `store${suffix}`));
      }
      return Store.connect(join(scratch, "store"), scratch);
    } catch (error) {
      rmSync(scratch, { recursive: true, force: true });
      throw explain(error);
    }
  }

  private static connect(file: string, scratch?: string): Store {
    const database = new Database(file, { fileMustExist: true, timeout: WRITER_WAIT_MS });
    try {
      const format = Number(database.pragma("user_version", { simple: true }));
      if (database.pragma("application_id", { simple: true }) !== APPLICATION_ID || format < 1) {
        throw damaged(`${file} is not an xvc store`);
      }
      checkFormat(format, "this repository");
      database.exec(`PRAGMA synchronous = FULL; PRAGMA query_only = ${scratch !== undefined}`);
      return new Store(database, scratch);
    } catch (error) {
      database.close();
      throw error;
    }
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
    return this.database.inTransaction
      ? this.transact("SAVEPOINT nested", "RELEASE nested", "ROLLBACK TO nested; RELEASE nested", work)
      : this.transact("BEGIN IMMEDIATE", "COMMIT", "ROLLBACK", work);
  }

  /** Like `write`, for housekeeping that can be left out: does nothing if the store is busy or read-only. */
  writeIfFree(work: () => void): void {
    this.database.pragma("busy_timeout = 0");
    try {
      this.write(work);
    } catch (error) {
      const cause = error instanceof XvcError ? String(error.data.cause) : "";
      if (!/^SQLITE_(BUSY|READONLY)/.test(cause)) throw error;
    } finally {
      this.database.pragma(`busy_timeout = ${WRITER_WAIT_MS}`);
    }
  }

  /** Empties the write-ahead log, unless a reader still needs it. */
  checkpoint(): void {
    this.execute(`PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE); PRAGMA busy_timeout = ${WRITER_WAIT_MS}`);
  }

  /** A cache that lasts until a transaction is rolled back or another process may have compacted the store. */
  memo<Value>(make: () => Value): Value {
    return cached(this.memos, make, make) as Value;
  }

  state<Value>(name: string): Value | undefined {
    const row = this.get<{ value: string; checksum: number }>("SELECT value, checksum FROM state WHERE name = ?", name);
    return row && parseChecked<Value>(name, row.value, row.checksum);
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

export function checkFormat(format: number, subject: string): void {
  if (format <= FORMAT_VERSION) return;
  throw new XvcError("format-too-new", `${subject} has format ${format}, and this xvc reads up to ${FORMAT_VERSION}`, {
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
