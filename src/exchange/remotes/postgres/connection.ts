// Queries and transactions on a server, with its errors in the user's words.
import type { Client } from "pg";
import { systemCode, XvcError } from "../../../errors.js";
import { withoutPasswords } from "../../../util/passwords.js";
import { connect, describe, UNREACHABLE } from "./connect.js";

/** Each a pattern for an error's code and message, the cause to give in their place, and a hint. */
const CAUSES: readonly (readonly [RegExp, string | undefined, string?])[] = [
  [UNREACHABLE, "the server cannot be reached", "check the host and port, and that it is running"],
  [/^28P01/, "the password is wrong", "give it in PGPASSWORD or ~/.pgpass"],
  [/asks for a password/, undefined, "give it in PGPASSWORD, or in ~/.pgpass with the mode 600"],
  [/^25006/, "the role or the database is read-only"],
  [/^42501/, "the role is not allowed to do this; it may be read-only", "ask the database's owner for the privilege"],
  [/^3D000/, "there is no such database", "create it with `createdb`"],
];

function failure(url: string, error: unknown): XvcError {
  const [code, message] = [systemCode(error), error instanceof Error ? error.message : String(error)];
  const [, cause = message, hint] = CAUSES.find(([pattern]) => pattern.test(describe(error))) ?? [];
  return new XvcError("remote", `${withoutPasswords(url)}: ${cause}${code === "42501" ? ` (${message})` : ""}`, {
    hint,
    data: { cause: code },
  });
}

export class Postgres {
  private constructor(
    private readonly client: Client,
    readonly url: string,
  ) {}

  static async connect(url: string): Promise<Postgres> {
    try {
      return new Postgres(await connect(url), url);
    } catch (error) {
      throw failure(url, error);
    }
  }

  async rows<Row>(sql: string, ...values: unknown[]): Promise<Row[]> {
    try {
      return (await this.client.query(sql, values)).rows;
    } catch (error) {
      throw failure(this.url, error);
    }
  }

  /** Runs `work` as the only xvc that writes to this database, all or nothing. */
  async write(work: () => Promise<void>): Promise<void> {
    // Each statement must see what the writer before committed.
    await this.rows("BEGIN ISOLATION LEVEL READ COMMITTED");
    try {
      await this.rows("SELECT pg_advisory_xact_lock(hashtext('xvc'))");
      await work();
      await this.rows("COMMIT");
    } catch (error) {
      await this.rows("ROLLBACK").catch(() => undefined);
      throw error;
    }
  }

  close(): Promise<void> {
    return this.client.end();
  }
}
