import { expect, test } from "vitest";
import { GitFolder } from "../support/git-folder.js";
import { docx, run, xlsx } from "../support/office-files.mjs";
import { Sandbox } from "../support/sandbox.js";

const TEXT = ["# Care", "Oil the chain every month.", "Check both brakes.", "Keep it dry."];
const ROWS = [
  ["Item", "Price"],
  ["Bolt", 5],
  ["Nut", 7],
];
const VERSIONS = [
  { "m.docx": docx(TEXT), "p.xlsx": xlsx(ROWS) },
  { "m.docx": docx(TEXT.with(2, "Check both tyres.")), "p.xlsx": xlsx(ROWS.with(2, ["Nut", 8])) },
  {
    "m.docx": docx(["# Care", run("Oil the ch") + run("ain every month."), "Check both tyres.", "Keep it warm."], {
      save: "00B2",
    }),
    "p.xlsx": xlsx([ROWS[0], ["Washer", 1], ROWS[1], ["Nut", 8]]),
  },
];

function withHistory() {
  const box = new Sandbox();
  for (const [at, files] of VERSIONS.entries()) box.commit(files, { message: `save ${at + 1}` });
  return box;
}

test("every version comes back with its bytes", async () => {
  const box = withHistory();
  for (const [at, files] of VERSIONS.entries())
    expect((await box.run(["cat", `m.docx@v${at + 1}`])).bytes).toEqual(files["m.docx"]);
});

test("blame says who last changed each paragraph and cell", async () => {
  const box = withHistory();
  expect(await box.xvc("blame", "m.docx")).toMatchInlineSnapshot(`
    "v1 Tester   DATE  Care
    v1 Tester   DATE  Oil the chain every month.
    v2 Tester   DATE  Check both tyres.
    v3 Tester   DATE  Keep it warm."
  `);
  expect(await box.xvc("blame", "p.xlsx")).toMatchInlineSnapshot(`
    "v1 Tester   DATE  Prices!A1  Item
    v1 Tester   DATE  Prices!B1  Price
    v3 Tester   DATE  Prices!A2  Washer
    v3 Tester   DATE  Prices!B2  1
    v1 Tester   DATE  Prices!A3  Bolt
    v1 Tester   DATE  Prices!B3  5
    v1 Tester   DATE  Prices!A4  Nut
    v2 Tester   DATE  Prices!B4  8"
  `);
});

test("log --node follows a paragraph through saves, and a cell through inserted rows", async () => {
  const box = withHistory();
  expect(await box.xvc("log", "m.docx", "--node", "//p[contains(., 'chain')]")).toMatchInlineSnapshot(`
    "v1 HASH  branch identifier 1
    Author: Tester <tester@example.org>
    Date:   DATE

        save 1"
  `);
  expect(await box.xvc("log", "p.xlsx", "--node", "Prices!B4")).toMatchInlineSnapshot(`
    "v2 HASH  branch identifier 1
    Author: Tester <tester@example.org>
    Date:   DATE

        save 2

    v1 HASH  branch identifier 1
    Author: Tester <tester@example.org>
    Date:   DATE

        save 1"
  `);
});

test("search finds a word that Word split, and query reads the document or one part", async () => {
  const box = withHistory();
  expect(await box.xvc("search", "chain")).toMatchInlineSnapshot(`
    "m.docx  /document/p[1]
      Oil the [chain] every month."
  `);
  expect(await box.xvc("query", "//sheet/row[4]/cell", "p.xlsx")).toMatchInlineSnapshot(`
    "<cell>Nut</cell>
    <cell>8</cell>"
  `);
  expect(await box.xvc("query", "count(//w:r)", "m.docx/word/document.xml")).toMatchInlineSnapshot(`"5"`);
});

test("blame and --patch say why they cannot read a document", async () => {
  const box = withHistory();
  box.commit({ "m.docx": docx(["<w:r>"]) });
  expect(await box.xvc("blame", "m.docx")).toMatch(/^error: m.docx is treated as binary, since it is damaged/);
  expect(await box.xvc("diff", "v1", "v2", "m.docx", "--patch")).toMatch(
    /^error: a patch is for XML, and m.docx is binary/,
  );
});

const OURS = {
  "m.docx": docx(["# Care", "Oil the chain every week.", "Check both tyres.", "Keep it dry."]),
  "p.xlsx": xlsx(ROWS.with(1, ["Bolt", 6])),
};
const THEIRS = {
  "m.docx": docx(["# Care", "Oil the chain every year.", "Check both lights.", "Keep it warm."]),
  "p.xlsx": xlsx([ROWS[0], ["Bolt", 9], ["Wing nut", 7]]),
};

async function conflicted() {
  const box = new Sandbox();
  box.commit(VERSIONS[0]);
  await box.xvc("checkout", "-b", "other");
  box.commit(THEIRS);
  await box.xvc("checkout", "main");
  box.commit(OURS);
  expect((await box.run(["merge", "other"])).code).toBe(1);
  return box;
}

test("conflicts are named by paragraph and cell, and settled one by one", async () => {
  const box = await conflicted();
  expect(await box.xvc("status")).toMatchInlineSnapshot(`
    "On branch main, at v2
    A merge of HASH is in progress: resolve the conflicts, then \`xvc commit\`

    Unresolved:
      m.docx Care › paragraph 1 (/document/p[1]): both sides changed the same words
      m.docx Care › paragraph 2 (/document/p[2]): both sides changed the same words
      p.xlsx Prices!B2: both sides changed it"
  `);
  expect(await box.xvc("commit")).toMatchInlineSnapshot(`
    "error: conflicts or conflict markers remain in m.docx, p.xlsx
    hint: edit the files and accept them with \`xvc resolve PATH\`, or take a side with \`xvc resolve PATH --ours\` or \`--theirs\`
    [exit 2]"
  `);
  await box.xvc("gc");
  expect(await box.xvc("resolve", "p.xlsx", "--theirs", "--node", "Prices!B2")).toMatchInlineSnapshot(
    `"Conflicts remain in m.docx"`,
  );
  expect(await box.xvc("resolve", "m.docx", "--theirs", "--node", "/document/p[2]")).toMatchInlineSnapshot(
    `"Conflicts remain in m.docx"`,
  );
  expect(await box.xvc("resolve", "m.docx", "--ours")).toMatchInlineSnapshot(
    `"All is resolved; \`xvc commit\` finishes"`,
  );
  expect((await box.run(["commit"])).code).toBe(0);
  expect(await box.xvc("diff", "v1", "HEAD")).toMatchInlineSnapshot(`
    "m.docx  v1 → HEAD
    ~ Care › paragraph 1  Oil the chain every [-month-]{+week+}.
    ~ Care › paragraph 2  Check both [-brakes-]{+lights+}.
    ~ Care › paragraph 3  Keep it [-dry-]{+warm+}.

    p.xlsx  v1 → HEAD
    ~ Prices!B2  [-5-]{+9+}
    ~ Prices!A3  [-Nut-]{+Wing nut+}"
  `);
});

test("a conflicted document that was edited by hand is not overwritten", async () => {
  const box = await conflicted();
  const edited = docx(["# Care", "All new."]);
  box.write({ "m.docx": edited });
  expect(await box.xvc("resolve", "m.docx", "--theirs")).toMatchInlineSnapshot(`
    "error: m.docx was edited after the merge stopped, so it is left alone
    hint: finish it by hand, and accept it with \`xvc resolve m.docx\`
    [exit 2]"
  `);
  expect(box.bytes("m.docx")).toEqual(edited);
});

test("inside a git repository, documents are blamed and followed", async () => {
  const git = new GitFolder();
  for (const files of VERSIONS) git.commit(files);
  expect(await git.xvc("log", "-p", "p.xlsx", "--node", "Prices!B4")).toMatch(/commit 2.*7 → 8.*commit 1/s);
  expect(await git.xvc("diff", "HEAD~2", "HEAD~1", "--", "m.docx")).toContain("Check both [-brakes-]{+tyres+}.");
  expect(await git.xvc("blame", "m.docx")).toContain("Keep it warm.");
});

test("git merges documents through the driver, and xvc settles what is left", async () => {
  const git = new GitFolder(VERSIONS[0]);
  git.diverge(OURS, THEIRS);
  const shell = (command) => JSON.stringify(git.sh(command));
  expect(shell("xvc git-setup >/dev/null && git merge other")).toContain("p.xlsx Prices!B2: both sides changed it");
  shell("xvc resolve p.xlsx --theirs --node 'Prices!B2'; xvc resolve m.docx --ours");
  expect(git.git("diff", "--name-only", "--diff-filter=U")).toBe("");
  expect(await git.xvc("diff", "HEAD")).toMatchInlineSnapshot(`
    "m.docx  HEAD → working
    ~ Care › paragraph 3  Keep it [-dry-]{+warm+}.

    p.xlsx  HEAD → working
    ~ Prices!B2  [-6-]{+9+}
    ~ Prices!A3  [-Nut-]{+Wing nut+}"
  `);
});
