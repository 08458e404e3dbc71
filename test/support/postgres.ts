import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";

const DEBIAN = "/usr/lib/postgresql";
const folders = [
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : []),
  ...process.env.PATH.split(delimiter),
];

/** Undefined where PostgreSQL is not installed. */
export const POSTGRES_BIN = folders.find((folder) => existsSync(join(folder, "initdb")));

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Makes `server.crt` and `server.key` for 127.0.0.1 in a folder, and returns the path of the first. */
export function selfSigned(folder, user = {}) {
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout server.key -out server.crt";
  const names = ["-subj", "/CN=localhost", "-addext", "subjectAltName=IP:127.0.0.1"];
  execFileSync("openssl", [...request.split(" "), ...names], { ...user, cwd: folder, stdio: "pipe" });
  return join(folder, "server.crt");
}

/** A throwaway cluster on loopback. The role `owner` needs no password, and every other does unless `accounts` says so. */
export async function startPostgres({ tls = false, accounts = [] } = {}) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), "xvc-postgres-")), await freePort()];
  // PostgreSQL will not run as root.
  const id = (flag) => Number(execFileSync("id", [flag, "nobody"]));
  const user = process.getuid?.() === 0 ? { uid: id("-u"), gid: id("-g") } : {};
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const run = (program, ...args) =>
    execFileSync(join(POSTGRES_BIN, program), args, { ...user, cwd: folder, stdio: "pipe", encoding: "utf8" });
  run("initdb", "-D", "data", "-U", "owner", "-E", "UTF8", "--no-locale", "--no-sync", "-A", "trust");
  writeFileSync(
    join(folder, "data", "pg_hba.conf"),
    [...accounts, "host all owner 127.0.0.1/32 trust", "host all all 127.0.0.1/32 scram-sha-256", ""].join("\n"),
  );
  const certificate = tls && selfSigned(join(folder, "data"), user);
  run(
    "pg_ctl",
    "-D",
    "data",
    "-l",
    "log",
    "-w",
    "-o",
    `-p ${port} -h 127.0.0.1 -k ${folder} -F -c ssl=${tls}`,
    "start",
  );
  const sql = (url, text) => run("psql", "-XAtq", url, "-c", text).trim();
  const url = (database) => `postgres://owner@127.0.0.1:${port}/${database}`;
  let databases = 0;
  return {
    sql,
    port,
    certificate,
    newDatabase() {
      sql(url("postgres"), `CREATE DATABASE d${++databases}`);
      return url(`d${databases}`);
    },
    stop() {
      run("pg_ctl", "-D", "data", "-m", "immediate", "stop");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
