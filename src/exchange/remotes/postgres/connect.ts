// Reaches a server as psql would. This and connection.ts are the only modules that touch pg.
import type { ConnectionOptions } from "node:tls";
import type { Client } from "pg";
import { systemCode } from "../../../errors.js";
import { passwordFor, transportsFor } from "./credentials.js";
import { type Parameters, readParameters } from "./parameters.js";
import { type Server, serversOf } from "./servers.js";

const DEFAULT_TIMEOUT_SECONDS = 15;
export const UNREACHABLE: RegExp =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|EADDRNOTAVAIL)|^ENOENT connect|timeout expired/;
const OTHER_SESSION = /target_session_attrs/;

/** An error's code and message, for patterns to test. */
export function describe(error: unknown): string {
  return `${systemCode(error)} ${error instanceof Error ? error.message : error}`;
}

export async function connect(url: string): Promise<Client> {
  const client = await connectToFirst(readParameters(url));
  try {
    await useFirstSchemaOnly(client);
    return client;
  } catch (error) {
    await client.end();
    throw error;
  }
}

async function connectTo(server: Server, ssl: ConnectionOptions | false, parameters: Parameters): Promise<Client> {
  const pg: typeof import("pg") = require("pg");
  const number = (text: string | undefined): number | undefined => (text === undefined ? undefined : Number(text));
  const { user, database, port, address: host } = server;
  const settings = {
    ...{ host, port, user, database, ssl },
    password: (): string => passwordFor(server, parameters),
    options: parameters.options,
    application_name: parameters.application_name ?? parameters.fallback_application_name ?? "xvc",
    connectionTimeoutMillis: 1000 * Math.max(0, number(parameters.connect_timeout) ?? DEFAULT_TIMEOUT_SECONDS),
    keepAlive: number(parameters.keepalives) !== 0,
    keepAliveInitialDelayMillis: 1000 * (number(parameters.keepalives_idle) ?? 0),
    enableChannelBinding: parameters.channel_binding !== "disable",
    sslnegotiation: parameters.sslnegotiation === "direct" ? ("direct" as const) : ("postgres" as const),
    statement_timeout: number(parameters.statement_timeout),
    lock_timeout: number(parameters.lock_timeout),
    query_timeout: number(parameters.query_timeout),
    idle_in_transaction_session_timeout: number(parameters.idle_in_transaction_session_timeout),
  };
  const client = new pg.Client(settings);
  // A lost connection also fails the query that is waiting.
  client.on("error", () => undefined);
  try {
    await client.connect();
    await checkSession(client, parameters.target_session_attrs);
    return client;
  } catch (error) {
    await client.end();
    throw error;
  }
}

async function checkSession(client: Client, wanted = "any"): Promise<void> {
  if (wanted === "any") return;
  const { rows } = await client.query(
    "SELECT pg_is_in_recovery() AS standby, current_setting('transaction_read_only') = 'on' AS read_only",
  );
  const kinds = [rows[0].standby ? "standby" : "primary", rows[0].read_only ? "read-only" : "read-write"];
  if (!kinds.includes(wanted)) throw new Error(`the server does not meet target_session_attrs=${wanted}`);
}

/** Tries with and without TLS where `sslmode` allows both. */
async function connectAnyWay(server: Server, parameters: Parameters): Promise<Client> {
  const errors: unknown[] = [];
  for (const transport of transportsFor(server, parameters)) {
    try {
      return await connectTo(server, transport, parameters);
    } catch (error) {
      if (UNREACHABLE.test(describe(error))) throw error;
      errors.push(error);
    }
  }
  // That one of the ways is shut says less than what went wrong on the other.
  throw errors.find((error) => !/does not support SSL|^28000/.test(describe(error))) ?? errors.at(-1);
}

/** As in psql, a server that refuses the account ends the search, and one that is down does not. */
async function connectToFirst(parameters: Parameters): Promise<Client> {
  let last: unknown;
  for (const server of serversOf(parameters)) {
    try {
      return await connectAnyWay(server, parameters);
    } catch (error) {
      if (![UNREACHABLE, OTHER_SESSION].some((pattern) => pattern.test(describe(error)))) throw error;
      last = error;
    }
  }
  throw last;
}

/**
 * Cuts the search path down to its first schema. PostgreSQL would go on to the next one for a table or a schema that is
 * missing, and a push would land in someone else's repository.
 */
async function useFirstSchemaOnly(client: Client): Promise<void> {
  const { rows } = await client.query(
    "SELECT current_setting('search_path') AS path, current_schema() AS schema, current_user AS role",
  );
  const { path, schema, role }: { path: string; schema: string | null; role: string } = rows[0];
  const names = [...path.matchAll(/"((?:[^"]|"")*)"|[^\s,]+/g)].map(
    ([plain, quoted]) => quoted?.replaceAll('""', '"') ?? plain.replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
  );
  // The default path starts with a schema that is named like the role, and that seldom exists.
  const [first = ""] = names.flatMap((name) => (name !== "$user" ? [name] : schema === role ? [role] : []));
  if (first !== schema)
    throw new Error(`the schema "${first}", first in the search path, is missing or may not be used`);
  await client.query("SELECT set_config('search_path', quote_ident($1), false)", [schema]);
}
