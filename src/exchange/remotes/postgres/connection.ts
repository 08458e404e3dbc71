// The one module that touches pg.
import { userInfo } from "node:os";
import type { Client } from "pg";
import { systemCode, XvcError } from "../../../errors.js";
import { withoutPasswords } from "../../../util/passwords.js";

const DEFAULT_TIMEOUT_SECONDS = 15;

/** URL parameters, and the variables that PostgreSQL's own tools read for them but pg does not, or reads otherwise. */
const FROM_ENVIRONMENT = {
  sslmode: "PGSSLMODE",
  sslrootcert: "PGSSLROOTCERT",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
};

const CAUSES: readonly (readonly [RegExp, string, string?])[] = [
  [
    /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH)|^ENOENT connect|timeout expired/,
    "the server cannot be reached",
    "check the host and port, and that it is running",
  ],
  [/^28P01/, "the password is wrong", "give it in PGPASSWORD or ~/.pgpass"],
  [/password must be a|empty password/, "the server asks for a password", "give it in PGPASSWORD or ~/.pgpass"],
  [/^25006/, "the role or the database is read-only"],
  [/^42501/, "the role is not allowed to do this; it may be read-only", "ask the database's owner for the privilege"],
  [/^3D000/, "there is no such database", "create it with `createdb`"],
  [/^ERR_INVALID_URL|URI malformed/, "the URL is malformed"],
];

function failure(url: string, error: unknown): XvcError {
  const [code, message] = [systemCode(error), error instanceof Error ? error.message : String(error)];
  const [, cause = message, hint] = CAUSES.find(([pattern]) => pattern.test(`${code} ${message}`)) ?? [];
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
    const [address, query = ""] = url.split(/\?(.*)/s);
    const parameters = new URLSearchParams(query);
    for (const [name, variable] of Object.entries(FROM_ENVIRONMENT)) {
      const value = process.env[variable];
      if (value && !parameters.has(name)) parameters.set(name, value);
    }
    if (!address.includes("@") && !parameters.has("user"))
      parameters.set("user", process.env.PGUSER || userInfo().username);
    parameters.set("uselibpqcompat", "true");
    const seconds = Number(
      parameters.get("connect_timeout") ?? process.env.PGCONNECT_TIMEOUT ?? DEFAULT_TIMEOUT_SECONDS,
    );
    const attempt = async (sslmode: string): Promise<Postgres> => {
      const pg: typeof import("pg") = require("pg");
      parameters.set("sslmode", sslmode);
      const client = new pg.Client({
        connectionString: `${address}?${parameters}`,
        connectionTimeoutMillis: 1000 * seconds,
      });
      // A lost connection also fails the query that is waiting.
      client.on("error", () => undefined);
      await client.connect().catch(async (error: unknown) => {
        await client.end();
        throw error;
      });
      return new Postgres(client, url);
    };
    const mode = (parameters.get("sslmode") ?? "prefer").replace("allow", "prefer");
    return attempt(mode)
      .catch((error: Error) =>
        mode === "prefer" && /does not support SSL/.test(error.message) ? attempt("disable") : Promise.reject(error),
      )
      .catch((error: unknown) => Promise.reject(failure(url, error)));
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
