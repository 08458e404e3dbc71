// The password and the TLS files, from where psql takes them.
import { existsSync, readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { type ConnectionOptions, checkServerIdentity, type SecureVersion } from "node:tls";
import type { Parameters } from "./parameters.js";
import type { Server } from "./servers.js";

function ownFile(name: string): string {
  return process.platform === "win32"
    ? join(process.env.APPDATA ?? homedir(), "postgresql", name)
    : join(homedir(), ".postgresql", name);
}

/** `host:port:database:user:password`, where a backslash takes the meaning from the next character. */
const FIELD = "((?:[^\\\\:]|\\\\.)*)";
const PASSWORD_LINE = new RegExp(`^${new Array(5).fill(FIELD).join(":")}`);

export function passwordFor({ name, port, database, user }: Server, parameters: Parameters): string {
  if (parameters.password) return parameters.password;
  const file =
    parameters.passfile ?? (process.platform === "win32" ? ownFile("pgpass.conf") : join(homedir(), ".pgpass"));
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats?.isFile() && process.platform !== "win32" && (stats.mode & 0o077) !== 0) {
    throw new Error(`the server asks for a password, and ${file} does not count, since others can read it`);
  }
  const plain = (field: string): string => field.replace(/\\(.)/g, "$1");
  for (const line of stats?.isFile() ? readFileSync(file, "utf8").split(/\r?\n/) : []) {
    const [, ...fields] = PASSWORD_LINE.exec(line) ?? [];
    const fits = (wanted: string, at: number): boolean => fields[at] === "*" || plain(fields[at]) === wanted;
    if (fields.length > 0 && [name, String(port), database, user].every(fits)) return plain(fields[4]);
  }
  throw new Error("the server asks for a password");
}

/** The ways to connect, in the order in which they are tried. False is without TLS. */
export function transportsFor(server: Server, parameters: Parameters): (ConnectionOptions | false)[] {
  const mode = parameters.sslmode ?? (parameters.sslrootcert === "system" ? "verify-full" : "prefer");
  if (mode === "disable" || server.address.startsWith("/")) return [false];
  const tls = tlsOptions(server, parameters, mode);
  return mode === "allow" ? [false, tls] : mode === "prefer" ? [tls, false] : [tls];
}

function tlsOptions({ name }: Server, parameters: Parameters, mode: string): ConnectionOptions {
  const read = (given: string | undefined, usual: string): Buffer | undefined => {
    const file = given ?? ownFile(usual);
    return existsSync(file) ? readFileSync(file) : undefined;
  };
  const { sslrootcert } = parameters;
  const ca = sslrootcert === "system" || mode === "no-verify" ? undefined : read(sslrootcert, "root.crt");
  // Anyone can get a certificate from a public authority, so those prove something only together with the name.
  const usesPublicAuthorities = mode === "verify-full" && (sslrootcert === undefined || sslrootcert === "system");
  if (sslrootcert === "system" && !usesPublicAuthorities)
    throw new Error("sslrootcert=system needs sslmode=verify-full");
  if (!ca && !usesPublicAuthorities && mode.startsWith("verify")) {
    throw new Error(
      `sslmode=${mode} needs a root certificate, and ${sslrootcert ?? ownFile("root.crt")} does not exist`,
    );
  }
  const cert = read(parameters.sslcert, "postgresql.crt");
  const key = cert && read(parameters.sslkey, "postgresql.key");
  if (cert && !key) throw new Error(`the key ${parameters.sslkey ?? ownFile("postgresql.key")} does not exist`);
  return {
    ...(ca && { ca, crl: read(parameters.sslcrl, "root.crl") }),
    ...(cert && { cert, key, passphrase: parameters.sslpassword }),
    minVersion: parameters.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: parameters.ssl_max_protocol_version as SecureVersion | undefined,
    rejectUnauthorized: ca !== undefined || usesPublicAuthorities,
    checkServerIdentity: (_address, certificate) =>
      mode === "verify-full" ? checkServerIdentity(name, certificate) : undefined,
  };
}
