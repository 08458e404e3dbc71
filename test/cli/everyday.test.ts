import { execSync } from "node:child_process";
import { expect, it } from "vitest";
import { records } from "../support/random-xml.js";
import { Folder, Sandbox, XVC } from "../support/sandbox.js";

it("commits, branches and checks out", async () => {
  const box = new Folder({ "menu.xml": '<menu><drink id="a">Vodka</drink></menu>' });
  expect(await box.xvc("status")).toMatchInlineSnapshot(`
    "error: ROOT is not in an xvc repository
    hint: create one with \`xvc init\`
    [exit 2]"
  `);
  expect(await box.xvc("init")).toMatchInlineSnapshot(`"Created an empty repository in ROOT"`);
  expect(await box.xvc("status")).toMatchInlineSnapshot(`
    "On branch main, with no versions yet

    Untracked (\`xvc add PATH\` tracks them):
      menu.xml"
  `);
  expect(await box.xvc("commit", "menu.xml")).toMatchInlineSnapshot(`
    "v1 HASH (main) Add menu.xml
      added  menu.xml"
  `);
  expect(await box.xvc("commit")).toMatchInlineSnapshot(`
    "nothing to commit
    [exit 1]"
  `);
  expect(await box.xvc("checkout", "-b", "summer")).toMatchInlineSnapshot(`"On branch summer, at v1"`);
  box.write({ "menu.xml": '<menu><drink id="a">Gimlet</drink><drink id="b"/></menu>' });
  expect(await box.xvc("commit", "-m", "-5% on gin")).toMatchInlineSnapshot(`
    "v2 HASH (summer) -5% on gin
      modified  menu.xml  1 inserted, 1 updated"
  `);
  await box.xvc("checkout", "main");
  await box.xvc("mv", "menu.xml", "drinks.xml");
  await box.xvc("commit");
  await box.xvc("tag", "opening", "v1");
  expect(await box.xvc("branch")).toMatchInlineSnapshot(`
    "* main    v2         HASH  branch identifier 10
      summer  summer:v2  HASH  branch identifier 11"
  `);
  expect(await box.xvc("log", "--oneline", "--graph", "--all")).toMatchInlineSnapshot(`
    "* v2 HASH (main) Rename menu.xml to drinks.xml
    │ * summer:v2 HASH (summer) -5% on gin
    *─╯ v1 HASH (tag: opening) Add menu.xml"
  `);
  expect(await box.xvc("log", "-n1", "drinks.xml")).toMatchInlineSnapshot(`
    "v2 HASH (main)  branch identifier 10
    Author: Tester <tester@example.org>
    Date:   DATE

        Rename menu.xml to drinks.xml"
  `);
  expect(await box.xvc("events", "menu.xml@summer")).toMatchInlineSnapshot(`
    "id                   type       property  branch  birth
    10110                start      menu      1       1
    10110.10110          start      drink     1       1
    10110.10110.10010    attribute  id="a"    1       1
    10110.10110.10110    text       Gimlet    11      2
    10110.10110.11       end        drink     1       1
    10110.1011100        start      drink     11      2
    10110.1011100.10010  attribute  id="b"    11      2
    10110.1011100.11     end        drink     11      2
    10110.11             end        menu      1       1"
  `);
});

it("names the cause of a mistake, and the next step", async () => {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a/>" });
  box.write({ "a.xml": "<a>\n<price></item></a>" });
  expect(await box.xvc("commit")).toMatchInlineSnapshot(`
    "error: a.xml:2:14: </item> closes <price>, opened at line 2
    hint: fix the file, or store it as it is with \`xvc commit --raw a.xml\`
    [exit 2]"
  `);
  expect(await box.xvc("checkout", "a.xml@v1")).toMatchInlineSnapshot(`
    "error: this would overwrite changes that no version holds, in a.xml
    hint: commit them first, or use --force; \`xvc undo\` can then bring them back
    [exit 2]"
  `);
  expect(await box.xvc("cat", "a.xml@v9")).toMatchInlineSnapshot(`
    "error: there is no v9: HEAD runs from v1 to v1
    [exit 2]"
  `);
  expect(await box.xvc("checkout", "mian")).toMatchInlineSnapshot(`
    "error: there is no branch, tag or version "mian"
    hint: \`xvc branch\`, \`xvc tag\` and \`xvc log\` list them
    [exit 2]"
  `);
  expect(await box.xvc("commit", "../outside.xml")).toMatchInlineSnapshot(`
    "error: ../outside.xml is outside the repository at ROOT
    [exit 2]"
  `);
  expect(await box.xvc("log", "--frobnicate")).toMatchInlineSnapshot(`
    "error: unknown option: frobnicate
    hint: see \`xvc log --help\`
    [exit 2]"
  `);
  expect(await box.xvc("log", "-n", "many")).toMatchInlineSnapshot(`
    "error: "many" is not a whole number
    hint: see \`xvc log --help\`
    [exit 2]"
  `);
  expect(await box.xvc("grep", "word")).toMatchInlineSnapshot(`
    "error: there is no command "grep"
    hint: \`xvc search WORD\` and \`xvc query XPATH\` search the documents
    [exit 2]"
  `);
  expect(await box.xvc("init", "other", "--radix", "2")).toMatchInlineSnapshot(`
    "error: the radix must be a whole number from 3 to 36
    [exit 2]"
  `);
});

it("works from a subfolder, and with odd names", async () => {
  const box = new Sandbox();
  const names = ["logo@2x.svg", "my résumé.xml", "007", "-dash.xml"];
  box.write(Object.fromEntries(names.map((name) => [`sub/${name}`, `<a>${name}</a>`])));
  await box.xvc("-C", "sub", "commit", "--", ...names);
  for (const name of names) {
    expect(await box.xvc("-C", "sub", "cat", "--", `${name}@v1`)).toBe(`<a>${name}</a>`);
    expect(await box.xvc("cat", `sub/${name}`)).toBe(`<a>${name}</a>`);
  }
});

it("signs versions with the configured name", async () => {
  const box = new Sandbox();
  await box.xvc("config", "user.name", "Configured");
  expect(await box.xvc("config", "user.name")).toBe("Configured");
  expect(await box.xvc("config", "user.email")).toBe("[exit 1]");
  box.commit({ "a.xml": "<a/>" }, { message: "First" });
  expect(await box.json("log")).toMatchObject([
    {
      version: 1,
      branchId: "1",
      parents: [],
      author: "Configured <tester@example.org>",
      date: "2023-11-14T22:13:20+00:00",
      message: "First",
    },
  ]);
});

it("colours only a terminal", async () => {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a/>" });
  const coloured = async (terminal) => (await box.run(["branch"], { terminal })).out.includes("\x1b[");
  Object.assign(process.env, { NO_COLOR: "", TERM: "xterm" });
  expect([await coloured(true), await coloured(false)]).toEqual([true, false]);
  process.env.NO_COLOR = "1";
  expect(await coloured(true)).toBe(false);
});

it("takes a closed pipe calmly", () => {
  const box = new Sandbox();
  box.commit({ "a.xml": records(20_000) });
  const script = `set -o pipefail; node "${XVC}" cat a.xml 2>&1 | head -c 9`;
  expect(execSync(script, { cwd: box.root, shell: "bash", encoding: "utf8" })).toBe("<records>");
});
