// Connections are held to what psql does with the same URL, files and environment.
import { spawnSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { freePort, POSTGRES_BIN, selfSigned, startPostgres } from "../support/postgres.js";
import { Folder, Sandbox } from "../support/sandbox.js";

describe.runIf(POSTGRES_BIN)("a connection", () => {
  let postgres: Awaited<ReturnType<typeof startPostgres>>;
  beforeAll(async () => {
    const accounts = ["hostssl all plain 127.0.0.1/32 reject", "hostnossl all secure 127.0.0.1/32 reject"];
    postgres = await startPostgres({ tls: true, accounts: [...accounts, "host all plain,secure 127.0.0.1/32 trust"] });
    postgres.sql(
      postgres.newDatabase(),
      "CREATE ROLE plain LOGIN; CREATE ROLE secure LOGIN; CREATE ROLE ada LOGIN PASSWORD 'a+b:c'",
    );
  });
  afterAll(() => postgres?.stop());

  const ownRoot = () => ({ ".postgresql/root.crt": readFileSync(postgres.certificate) });
  const otherRoot = () => {
    const folder = new Folder();
    return { ".postgresql/root.crt": readFileSync(selfSigned(folder.root)) };
  };
  const pgpass = () => ({ ".pgpass": "# a comment\nother:*:*:ada:wrong\r\n127.0.0.1:*:d1:ada:a+b\\:c\r\n" });

  it.each([
    [true, "plain@HERE/d1"],
    [true, "secure@HERE/d1?sslmode=allow"],
    [false, "secure@HERE/d1?sslmode=disable"],
    [false, "plain@HERE/d1?ssl=true"],
    [true, "owner@HERE/d1?sslmode=verify-full", ownRoot],
    [false, "owner@HERE/d1?sslmode=verify-full"],
    [false, "owner@HERE/d1?sslmode=verify-ca"],
    [false, "owner@HERE/d1?sslmode=require", otherRoot],
    [true, "owner@HERE/d1", otherRoot],
    [true, "owner@other.invalid:PORT/d1?hostaddr=127.0.0.1&sslmode=verify-ca", ownRoot],
    [false, "owner@other.invalid:PORT/d1?hostaddr=127.0.0.1&sslmode=verify-full", ownRoot],
    [true, "owner@127.0.0.1:CLOSED,HERE/d1?target_session_attrs=read-write"],
    [false, "owner@HERE/d1?target_session_attrs=standby"],
    [true, "/nowhere?dbname=d1&host=127.0.0.1&port=PORT&user=ada&password=a+b%3Ac"],
    [true, "ada@HERE/d1", pgpass],
    [false, "ada@HERE/postgres", pgpass],
    [false, "owner@HERE/d1?sslmod=require"],
    [false, "owner@HERE/d1?sslmode=requir"],
    [false, "owner@HERE/d1?channel_binding=require"],
  ])("is %s for %s (%#)", async (connects, pattern, files = () => ({})) => {
    const home = new Folder(files());
    if (home.has(".pgpass")) chmodSync(home.path(".pgpass"), 0o600);
    vi.stubEnv("HOME", home.root);
    onTestFinished(() => vi.unstubAllEnvs());
    const rest = pattern
      .replace("HERE", "127.0.0.1:PORT")
      .replace("PORT", postgres.port)
      .replace("CLOSED", await freePort());
    const psql = spawnSync(join(POSTGRES_BIN, "psql"), ["-Xwc", "SELECT 1", `postgres://${rest}`]);
    const { code } = await home.run(["clone", `postgres://${rest}`, "copy"]);
    expect({ psql: psql.status === 0, xvc: code === 0 }).toEqual({ psql: connects, xvc: connects });
  });

  it.each([
    ["?sslmod=require", "the parameter sslmod is not supported"],
    ["?gssencmode=require", "gssencmode=require is not supported"],
    ["?options=-csearch_path%3Dtypo,public", 'the schema "typo", first in the search path, is missing'],
  ])("refuses %s by name", async (query, message) => {
    expect(await new Folder().xvc("clone", postgres.newDatabase() + query, "copy")).toContain(message);
  });

  it("pushes to the first schema, though a later one has a repository", async () => {
    const url = postgres.newDatabase();
    postgres.sql(url, 'CREATE SCHEMA "Team B"');
    for (const [branch, query] of [
      ["main", ""],
      ["other", '?options=-csearch_path%3D"Team\\%20B",public'],
    ]) {
      const box = new Sandbox();
      box.commit({ "a.xml": `<${branch}/>` });
      for (const args of [["branch", "-m", branch], ["remote", "add", "origin", url + query], ["push"]])
        await box.xvc(...args);
    }
    const names = (schema) => postgres.sql(url, `SELECT name FROM ${schema}.xvc_refs`);
    expect([names("public"), names('"Team B"')]).toEqual(["heads/main", "heads/other"]);
  });
});
