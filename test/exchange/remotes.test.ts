import { execFile, spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { packVersion, unpackVersion } from "../../src/exchange/remotes/parcel.js";
import { withRemote } from "../../src/exchange/remotes/settings.js";
import {
  addRemote,
  blame,
  checkout,
  createTag,
  fetch,
  gc,
  listBranches,
  listTags,
  log,
  merge,
  move,
  nodeLog,
  pull,
  push,
  readFile,
  verify,
} from "../../src/index.js";
import { resolveRevision } from "../../src/repository/names/revisions.js";
import { withoutPasswords } from "../../src/util/passwords.js";
import { freePort, POSTGRES_BIN, startPostgres } from "../support/postgres.js";
import { records, shuffledVersions } from "../support/random-xml.js";
import { errorOf, Folder, Sandbox, XVC } from "../support/sandbox.js";

const tag = (x, y) => `<a x="${x}" y="${y}"/>`;
let postgres: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  if (POSTGRES_BIN) postgres = await startPostgres();
  else console.warn("PostgreSQL is not installed, so the tests of postgres:// remotes are skipped.");
});
afterAll(() => postgres?.stop());

function member(url) {
  const box = new Sandbox();
  addRemote(box.repository, "origin", url);
  return box;
}

/** Two people who both have the first version. */
async function team(url) {
  const [ada, ben] = [member(url), member(url)];
  ada.commit({ "a.xml": tag(1, 1) });
  await push(ada.repository);
  await pull(ben.repository);
  return [ada, ben];
}

const namesOn = (url) => withRemote(url, async (remote) => (await remote.names()).refs);

describe.each([
  ["a folder", () => new Sandbox({ bare: true }).root, true],
  ["PostgreSQL", () => postgres.newDatabase(), POSTGRES_BIN],
])("%s", (_name, newRemote, isAvailable) => {
  const test = it.runIf(isAvailable);

  test("lets two clones diverge, merge and converge", async () => {
    const [ada, ben] = await team(newRemote());
    ada.commit({ "a.xml": tag(2, 1) });
    ben.commit({ "a.xml": tag(1, 2) });
    expect(await ada.xvc("status")).toContain("Ahead of origin/main by 1 version");
    expect(await ada.xvc("push")).toMatch(/^Sent 1 version \(\d+ bytes\)\n {2}main +HASH → HASH$/);
    const refusal =
      "error: the push was refused: main on origin has versions that yours lacks\nhint: bring them in with `xvc pull`, then push again\n[exit 2]";
    expect([await ben.xvc("push"), await ben.xvc("push", "--force")]).toEqual([refusal, refusal]);
    expect(await ben.xvc("pull")).toContain("Merge origin/main into main");
    expect((await push(ben.repository)).versions).toBe(2);
    expect(await pull(ada.repository)).toMatchObject({ outcome: "fast-forward", fetched: { versions: 2 } });
    for (const box of [ada, ben])
      expect([box.read("a.xml"), verify(box.repository).damage, await box.xvc("push")]).toEqual([
        tag(2, 2),
        [],
        "Already up to date",
      ]);
  });

  test("takes a history of format 2 as one of format 1, and sends it back", async () => {
    const url = newRemote();
    const [ada, ben] = [member(url), member(url)];
    const texts = shuffledVersions(5, 600);
    for (const text of texts.slice(0, -1)) ada.commit({ "a.xml": text });
    gc(ada.repository);
    await push(ada.repository);
    await pull(ben.repository);
    ben.commit({ "a.xml": texts.at(-1) });
    await push(ben.repository);
    await pull(ada.repository);
    const seen = ({ repository }) => [
      texts.map((_text, at) => readFile(repository, "a.xml", `v${at + 1}`).toString()),
      verify(repository).damage,
      nodeLog(repository, "a.xml", "//entry[@id='e0']").map(({ version }) => version),
    ];
    for (const box of [ada, ben]) expect(seen(box)).toEqual([texts, [], [5, 4, 3, 2, 1]]);
    expect([ada, ben].map(({ repository }) => repository.store.format)).toEqual([2, 1]);
  });

  test("carries branches, merges, tags, renames and births, packed or not, and reads any version in place", async () => {
    const url = newRemote();
    const [ada, ben] = [member(url), member(url)];
    const text = (edited) => records(3000, (at) => (edited.includes(at) ? "edited" : at));
    ada.commit({ "a.xml": text([]), "é 1.bin": Buffer.of(0, 255), empty: "" });
    checkout(ada.repository, "HEAD", { newBranch: "side" });
    ada.commit({ "a.xml": text([5]), empty: null });
    checkout(ada.repository, "main");
    ada.commit({ "a.xml": text([2900]) });
    gc(ada.repository);
    merge(ada.repository, "side");
    move(ada.repository, "a.xml", "b.xml");
    ada.commit({ "b.xml": text([5, 7, 2900]) });
    createTag(ada.repository, "1.0", { message: "ünï" });
    await push(ada.repository, { allBranches: true, allTags: true });
    await pull(ben.repository);
    const seen = ({ repository }) => [
      log(repository).map(({ hash, version }) => [hash, version]),
      listTags(repository),
      blame(repository, "b.xml"),
      verify(repository),
    ];
    expect(seen(ben)).toEqual(seen(ada));
    const outside = new Folder();
    const places = [
      "b.xml@HEAD",
      "a.xml@side",
      "a.xml@v1",
      "a.xml@1.0~1",
      "a.xml@main~1^2",
      "a.xml@side:v1",
      "é 1.bin@v2",
      "empty@v1",
      `a.xml@${log(ada.repository)[2].hash.slice(0, 8)}`,
    ];
    for (const place of places)
      expect(
        (await outside.run(["cat", place, "--remote", url])).bytes.equals(
          readFile(ada.repository, ...place.split("@")),
        ),
        place,
      ).toBe(true);
    for (const place of ["empty@side", "a.xml@v9", "a.xml@none", "a.xml@v1~1"])
      expect(await ben.xvc("cat", place, "--remote", "origin")).toBe(await ada.xvc("cat", place));
    expect(await outside.xvc("clone", url, "copy", "-b", "side")).toMatch(
      /^Cloned into ROOT\/copy\nReceived 5 versions/,
    );
    expect(outside.read("copy/a.xml")).toBe(text([5]));
    ada.commit({ "b.xml": text([5, 7, 8, 2900]) });
    expect((await push(ada.repository)).bytes).toBeLessThan(1000);
    await push(ada.repository, { names: ["side"], delete: true });
    expect((await fetch(ben.repository)).names.map(({ name, to }) => [name, to === null])).toEqual([
      ["origin/side", true],
      ["origin/main", false],
    ]);
  });

  test("lets exactly one of several pushes at once win, even the first", async () => {
    const url = newRemote();
    const boxes = [1, 2, 3, 4].map((at) => {
      const box = member(url);
      box.commit({ "a.xml": tag(at, at) });
      return box;
    });
    const errors = await Promise.all(
      boxes.map(
        ({ root }) =>
          new Promise((done) => execFile("node", [XVC, "push"], { cwd: root }, (_error, _out, err) => done(err))),
      ),
    );
    expect(errors.map((err) => /^(error: the push was refused)?/.exec(err)[0] || err).sort()).toEqual([
      "",
      ...new Array(3).fill("error: the push was refused"),
    ]);
    expect((await namesOn(url))[0].hash).toBe(log(boxes[errors.indexOf("")].repository)[0].hash);
  });

  test("is unchanged by a push that breaks off", async () => {
    const url = newRemote();
    const [ada] = await team(url);
    const before = await namesOn(url);
    const hashes = [2, 3].map((x) => ada.commit({ "a.xml": tag(x, 1) }).hash);
    const onProgress = (status) => {
      if (status.includes("2 of 2")) throw new Error("broken off");
    };
    await expect(push(ada.repository, { onProgress })).rejects.toThrow("broken off");
    expect([await namesOn(url), await withRemote(url, (remote) => remote.shapes(hashes))]).toEqual([before, new Map()]);
    expect((await push(ada.repository)).versions).toBe(2);
  });

  test("joins two stores that cut one version into different rows", async () => {
    const url = newRemote();
    const [ada, ben] = [member(url), member(url)];
    for (const box of [ada, ben]) {
      box.commit({ "a.xml": tag(1, 1) });
      // A rename is no part of a version's hash, and only one of the two records it.
      if (box === ada) move(box.repository, "a.xml", "b.xml");
      box.write({ "b.xml": "<other/>", ...(box === ben && { "a.xml": null }) });
      box.commit(
        { "b.xml": "<other/>" },
        { paths: [], message: "same", ...(box === ben && { paths: ["a.xml", "b.xml"] }) },
      );
    }
    const [ours, theirs] = [ada, ben].map(({ repository }) => resolveRevision(repository.store, "HEAD"));
    expect([ours.hash === theirs.hash, ours.treeSum === theirs.treeSum]).toEqual([true, false]);
    await push(ada.repository);
    for (const [from, to, text] of [
      [ben, ada, "<other>1</other>"],
      [ada, ben, "<other>2</other>"],
    ]) {
      from.commit({ "b.xml": text });
      await push(from.repository);
      await pull(to.repository);
      expect([to.read("b.xml"), verify(to.repository).damage]).toEqual([text, []]);
    }
  });
});

it("is all or nothing when a push or a pull is killed at any step", async () => {
  const remote = new Sandbox({ bare: true });
  const [ada, ben] = await team(remote.root);
  const [old, { hash }] = [log(ada.repository)[0].hash, ada.commit({ "a.xml": tag(2, 1) })];
  for (const [box, command, target] of [
    [ada, "push", remote],
    [ben, "pull", ben],
  ]) {
    const env = (step) => ({ cwd: box.root, env: { ...process.env, KILL_AT: String(step) } });
    let step = 0;
    for (; spawnSync("node", ["-r", resolve("test/support/interrupt.js"), XVC, command], env(step)).signal; step++) {
      expect(await target.xvc("verify")).toContain("are whole");
      expect([old, hash]).toContain(log(target.repository)[0].hash);
    }
    expect([step > 1, log(target.repository)[0].hash]).toEqual([true, hash]);
  }
  expect(ben.read("a.xml")).toBe(tag(2, 1));
});

it.each([
  ["message", (parcel) => ({ ...parcel, message: Buffer.from("other") })],
  [
    "page",
    (parcel) => ({
      ...parcel,
      pages: parcel.pages.map((page) => ({
        ...page,
        row: { ...page.row, data: Buffer.from(page.row.data).fill(65, 12, 13) },
      })),
    }),
  ],
  ["list of pages", (parcel) => ({ ...parcel, pages: [] })],
  ["list of files", (parcel) => ({ ...parcel, files: [], pages: [] })],
  ["path", (parcel) => ({ ...parcel, files: [{ ...parcel.files[0], path: "../a.xml" }] })],
])("refuses a version whose %s changed on the way", (_what, spoil) => {
  const [from, { store }] = [new Sandbox(), new Sandbox().repository];
  from.commit({ "a.xml": tag(1, 1) });
  const parcel = packVersion(from.repository.store, resolveRevision(from.repository.store, "HEAD"));
  expect(errorOf(() => store.write(() => unpackVersion(store, spoil(parcel)))).code).toMatch(/^(remote|unsafe-path)$/);
  expect(store.write(() => unpackVersion(store, parcel))).toBe(true);
});

it("refuses to push to a branch that is checked out, and leaves nothing of a failed clone", async () => {
  const [ada, outside] = [member(new Sandbox().root), new Folder({ "full/x": "" })];
  ada.commit({ "a.xml": tag(1, 1) });
  expect(await ada.xvc("push")).toContain("main is checked out in");
  expect(await outside.xvc("clone", ada.root, "full")).toBe("error: ROOT/full is not empty\n[exit 2]");
  expect(await outside.xvc("clone", ada.root, "new", "-b", "none")).toContain("has no branch none");
  expect(await outside.xvc("clone", "full", "new")).toContain("is not an xvc repository");
  expect(readdirSync(outside.root)).toEqual(["full"]);
  await ada.xvc("remote", "remove", "origin");
  expect([await ada.json("remote"), listBranches(ada.repository).length]).toEqual([[], 1]);
});

it.each([
  ["postgres://ada:secret@host:5432/db", "postgres://ada@host:5432/db"],
  ["postgres://ada:se@c/r?et@host/db", "postgres://ada@host/db"],
  ["postgres://ada:12345@host/db", "postgres://ada@host/db"],
  [
    "postgresql://host:5432/db?user=a@b&password=secret&sslmode=require",
    "postgresql://host:5432/db?user=a@b&sslmode=require",
  ],
  ["postgres://ada:secret@/db?host=/run&password=x", "postgres://ada@/db?host=/run"],
])("takes the password out of %s", (url, wanted) => expect(withoutPasswords(url)).toBe(wanted));

describe.runIf(POSTGRES_BIN)("PostgreSQL's accounts", () => {
  it("give clear errors, and no password is printed or stored", async () => {
    const url = postgres.newDatabase();
    await team(url);
    postgres.sql(
      url,
      "CREATE ROLE reader LOGIN PASSWORD 'hunter2'; GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader",
    );
    const [outside, as] = [new Folder(), (account) => url.replace("owner", account)];
    const said = [
      await outside.xvc("clone", as("reader:hunter3"), "c"),
      await outside.xvc("clone", as("reader"), "c"),
      await outside.xvc("clone", as("reader:hunter2").replace(/:\d+\//, `:${await freePort()}/`), "c"),
      await outside.xvc("clone", `${url}x`, "c"),
      await outside.xvc("clone", `${url}?sslmode=require`, "c"),
      await outside.xvc("clone", "a", "b", as("reader:hunter2")),
      await outside.xvc("clone", as("reader:hunter2"), "c"),
    ];
    vi.stubEnv("PGPASSWORD", "hunter2");
    onTestFinished(() => vi.unstubAllEnvs());
    outside.write({ "c/a.xml": tag(5, 5) });
    await outside.xvc("-C", "c", "commit");
    said.push(await outside.xvc("-C", "c", "push"), await outside.xvc("-C", "c", "pull"));
    const causes = [
      "password is wrong",
      "asks for a password",
      "cannot be reached",
      "no such database",
      "does not support SSL",
      "unexpected argument",
      "password is not kept",
      "read-only",
      "up to date",
    ];
    expect(said).toEqual(causes.map((cause) => expect.stringContaining(cause)));
    expect(said.join() + outside.bytes("c/.xvc/store.db")).not.toContain("hunter");
  });

  it("never serves a damaged row", async () => {
    const url = postgres.newDatabase();
    await team(url);
    postgres.sql(url, "UPDATE xvc_pages SET data = set_byte(data, 12, 65)");
    const outside = new Folder();
    expect(await outside.xvc("cat", "a.xml", "--remote", url)).toBe(
      "error: the remote is damaged: a.xml at HEAD does not match its hash\n[exit 2]",
    );
    expect(await outside.xvc("clone", url, "c")).toContain("did not arrive whole");
  });
});
