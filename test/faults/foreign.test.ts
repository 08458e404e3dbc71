import { readdirSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { NO_RULES } from "../../src/formats/rules.js";
import { checkout, commit, importGit, listFiles } from "../../src/index.js";
import { Mode } from "../../src/store/graph/files.js";
import { writeVersion } from "../../src/store/write/write-version.js";
import { bufferSource } from "../../src/util/byte-source.js";
import { errorOf, Folder, Sandbox } from "../support/sandbox.js";

const UNSAFE = [
  "../out",
  "a/../../out",
  "/out",
  ".xvc/store.db",
  ".XVC/x",
  "a/.git/config",
  ".xvc./x",
  ".x\u200cvc/x",
  "..\\out",
  "a//b",
];

function stream(...commits) {
  const files = (entries) =>
    entries
      .map(([mode, path, text]) => `M ${mode} inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}\n`)
      .join("");
  return Buffer.from(
    commits
      .map((entries) => `commit refs/heads/main\ncommitter \x1b[31mT <t> 0 +0000\ndata 4\n\x1b]0;\n${files(entries)}\n`)
      .join(""),
  );
}

it("leaves unsafe paths out of an import, and names them", () => {
  const box = new Sandbox();
  importGit(box.repository, stream([...UNSAFE, "safe"].map((path) => [644, path, "x"])));
  expect(listFiles(box.repository).map(({ path }) => path)).toEqual(["safe"]);
  expect(box.warnings).toEqual([expect.stringContaining("unsafe to write ../out")]);
});

it.each(UNSAFE)("refuses to check out %j from a store that holds it", (path) => {
  const box = new Sandbox();
  const person = { ident: Buffer.from("T <t>"), time: 0, zone: "+0000" };
  const { version } = writeVersion(box.repository.store, {
    parents: [],
    trunk: true,
    rules: () => NO_RULES,
    changes: new Map([[path, { mode: Mode.File, open: (use) => use(bufferSource(Buffer.from("x"))) }]]),
    authorship: () => ({ author: person, committer: person, message: Buffer.alloc(0), messageEncoding: null }),
  });
  expect(errorOf(() => checkout(box.repository, version.hash)).code).toBe("unsafe-path");
});

it("never writes or reads through a symbolic link", () => {
  const [box, outside] = [new Sandbox(), new Folder({ secret: "s" })];
  importGit(box.repository, stream([[120000, "link", outside.root]], [[644, "link/planted", "x"]]));
  checkout(box.repository, "v1");
  checkout(box.repository, "main");
  symlinkSync(outside.root, box.path("other"));
  expect(errorOf(() => commit(box.repository, { paths: ["other/secret"] })).code).toBe("not-found");
  expect([readdirSync(outside.root), box.read("link/planted")]).toEqual([["secret"], "x"]);
});

it("lets no control character reach a terminal raw, except through cat", async () => {
  const box = new Sandbox();
  const name = "a\x1b[2J.xml";
  const versions = ["one", "two"].map((word) => [
    [644, name, `<a k="\u009b">${word} \u009b31m</a>`],
    [644, "b.txt", `${word}\x1b[2J\x07\r\n`],
  ]);
  importGit(box.repository, stream(...versions));
  box.write({ "new\x1b[2J": "" });
  process.env.NO_COLOR = "1";
  const commands = [
    ["log", "-p"],
    ["log", "--json"],
    ["show"],
    ["status"],
    ["blame", name],
    ["events", name],
    ["query", "/a"],
    ["query", "/a", "--history"],
    ["search", "two"],
    ["diff", "v1", "v2", name, "--patch"],
    ["diff", "v1", "v2", "--html"],
    ["cat", "\x1b"],
    ["undo", "--list"],
  ];
  for (const args of commands) {
    const { out, err } = await box.run(["--no-pager", ...args], { terminal: true });
    expect(out + err, `${args}`).toMatch(/^[\P{Cc}\n\t]+$/u);
  }
  expect((await box.run(["cat", "b.txt"], { terminal: true })).out).toBe("two\x1b[2J\x07\r\n");
});
