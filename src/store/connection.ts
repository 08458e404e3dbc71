import type Database from "better-sqlite3";
import { cached } from "../util/collections.js";
import { keepAlive } from "./sqlite.js";

/** How long a writer waits for its turn. */
export const WRITER_WAIT_MS: number = 60 * 60 * 1000;

/** A SQLite connection that prepares each statement once. */
export class Connection {
  private readonly statements = new Map<string, Database.Statement>();
  private readonly arrays = new Map<string, Database.Statement>();
  private readonly columns = new Map<string, Database.Statement>();

  /** @internal */
  protected readonly database: Database.Database;

  /** @internal */
  constructor(database: Database.Database) {
    this.database = database;
  }

  get<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.prepare(sql).get(...values) as Row | undefined;
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.prepare(sql).all(...values) as Row[];
  }

  /** The first column of every row. */
  column<Value>(sql: string, ...values: unknown[]): Value[] {
    return cached(this.columns, sql, () => keepAlive(this.database.prepare(sql)).pluck()).all(...values) as Value[];
  }

  /** The columns of the first row. The driver makes an array much faster than an object. */
  values<Row extends unknown[]>(sql: string, ...values: unknown[]): Row | undefined {
    return cached(this.arrays, sql, () => keepAlive(this.database.prepare(sql)).raw()).get(...values) as
      | Row
      | undefined;
  }

  /** Returns the id of an inserted row. */
  run(sql: string, ...values: unknown[]): number {
    return Number(this.prepare(sql).run(...values).lastInsertRowid);
  }

  /** For statements that are run once: schemas, pragmas, VACUUM. */
  execute(sql: string): void {
    this.database.exec(sql);
  }

  /** @internal In `work`, a statement that would wait for another process fails with SQLITE_BUSY. */
  withoutWaiting(work: () => void): void {
    this.execute("PRAGMA busy_timeout = 0");
    try {
      work();
    } finally {
      this.execute(`PRAGMA busy_timeout = ${WRITER_WAIT_MS}`);
    }
  }

  defineFunction(name: string, implementation: (...values: never[]) => unknown): void {
    this.database.function(name, implementation as (...values: unknown[]) => unknown);
  }

  private prepare(sql: string): Database.Statement {
    return cached(this.statements, sql, () => keepAlive(this.database.prepare(sql)));
  }
}
