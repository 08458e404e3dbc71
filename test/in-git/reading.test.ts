import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { expect, it } from "vitest";
import { GitHistory } from "../../src/in-git/git-history.js";
import { findGitRepository } from "../../src/in-git/git-repository.js";
import { serve } from "../../src/web/server.js";
import { GitFolder, tag } from "../support/git-folder.js";
import { Folder } from "../support/sandbox.js";

const shop = (tea, milk, rest = "") =>
  `<shop>\n<item id="tea">${tea}</item>\n${"<note>Open on every day of the week</note>\n".repeat(5)}<item id="milk">${milk}</item>\n${rest}</shop>\n`;
const historyOf = async (box, path, id, ...more) =>
  (await box.json(...more, "log", path, "--node", `//item[@id='${id}']`)).map(({ hash }) => hash);

it("follows a node through a merge and a rename, and leaves the working tree alone", async () => {
  const box = new GitFolder();
  const first = box.commit({ "a.xml": shop(1, 1) });
  box.commit({ "other.txt": "x" });
  const [renamed, other] = box.diverge({ "a.xml": null, "d/b é.xml": shop(2, 1) }, { "a.xml": shop(1, 2) });
  box.git("merge", "-q", "other", "-m", "merge");
  expect(await historyOf(box, "d/b é.xml", "tea")).toEqual([renamed, first]);
  expect(await historyOf(box, "b é.xml", "milk", "-C", "d")).toEqual([other, first]);
  const blamed = await box.json("blame", "d/b é.xml", "--node", "//item");
  expect(blamed.filter(({ node }) => node === "element").map(({ hash, version }) => [hash, version])).toEqual([
    [renamed, 3],
    [other, 3],
  ]);
  expect(await box.xvc("query", "//item[@id='tea']", "--history", "--text")).toBe(
    "a.xml v1 HASH commit 1\n  + 1\nd/b é.xml v3 HASH commit 4\n  + 2",
  );
  expect(box.git("status", "--porcelain", "--ignored")).toBe("");
});

it("stays right after a commit, an amend and a rebase, and when its cache is deleted or damaged", async () => {
  const box = new GitFolder();
  const ids = Array.from({ length: 12 }, (_, at) => box.commit({ "a.xml": shop(at, 1) })).reverse();
  const expectHistory = async (...newer) => expect(await historyOf(box, "a.xml", "tea")).toEqual([...newer, ...ids]);
  await expectHistory();
  await expectHistory(box.commit({ "a.xml": shop("new", 1) }));
  await expectHistory(box.commit({ "a.xml": shop("amended", 1) }, "--amend"));
  box.git("checkout", "-qb", "other", ids[0]);
  box.commit({ "a.xml": shop(11, 2) });
  box.git("rebase", "-q", "other", "main");
  const rebased = box.git("rev-parse", "HEAD");
  await expectHistory(rebased);
  for (const name of readdirSync(box.path(".git/xvc"))) box.write({ [`.git/xvc/${name}`]: "damaged".repeat(999) });
  await expectHistory(rebased);
  rmSync(box.path(".git/xvc"), { recursive: true });
  // A file in the folder's place keeps even root from writing there.
  box.write({ ".git/xvc": "" });
  await expectHistory(rebased);
  expect(await box.xvc("query", "//item", "--count")).toBe("2");
});

it("reads worktrees, bare clones, and shallow ones before and after they are deepened", async () => {
  const box = new GitFolder();
  const ids = [1, 2, 3].map((tea) => box.commit({ "a.xml": shop(tea, 1) })).reverse();
  const clones = new Folder();
  box.git("worktree", "add", "-q", clones.path("tree"), "HEAD~1");
  clones.git("clone", "-q", "--bare", box.root, "bare");
  clones.git("clone", "-q", "--depth=1", `file://${box.root}`, "shallow");
  expect(await historyOf(clones, "a.xml", "tea", "-C", "tree")).toEqual(ids.slice(1));
  expect(await historyOf(clones, "a.xml", "tea", "-C", "bare")).toEqual(ids);
  expect(await historyOf(clones, "a.xml", "tea", "-C", "shallow")).toEqual(ids.slice(0, 1));
  clones.git("-C", "shallow", "fetch", "-q", "--unshallow");
  expect(await historyOf(clones, "a.xml", "tea", "-C", "shallow")).toEqual(ids);
  expect(await clones.xvc("-C", "bare", "diff")).toContain("no working files");
});

it("compares the working files, the index and commits as git does", async () => {
  const box = new GitFolder({ "a.xml": tag(1, 1), "notes.txt": "one\ntwo\n", ".gitattributes": "* text eol=crlf" });
  box.write({ "a.xml": tag(2, 1) });
  box.git("add", "a.xml");
  box.write({ "a.xml": tag(2, 3), "notes.txt": "one\r\n2\r\n" });
  expect(await box.xvc("diff", "a.xml")).toBe("a.xml  index → working\n~ /r/a/@y  1 → 3  line 2");
  expect(await box.xvc("diff", "--staged")).toBe("a.xml  HEAD → index\n~ /r/a/@x  1 → 2  line 2");
  expect((await box.json("diff", "HEAD")).map(({ xpath, line }) => `${xpath} ${line}`)).toEqual([
    "/r/a/@x 2",
    "/r/a/@y 2",
    "/ 2",
  ]);
  box.git("checkout", "-q", "HEAD", ".");
  box.git("mv", "a.xml", "b.xml");
  box.commit({});
  box.git("tag", "v1");
  expect(await box.xvc("show", "v1", "b.xml")).toContain("renamed from a.xml");
  expect(await box.xvc("cat", "a.xml@HEAD@{1}")).toBe(tag(1, 1).trim());
  expect(await box.xvc("log", "--oneline", "b.xml")).toBe("v2 HASH (main, tag: v1) commit 2\nHEAD:v1 HASH commit 1");
  expect(await box.xvc("show", "main:v1", "--stat")).toContain("3 files changed");
  expect(await box.xvc("diff", "nothing.xml")).toContain("neither a revision nor a tracked path");
  expect(await box.xvc("blame", "b.xml@--output=x")).toContain("git knows no commit");
});

it("queries and searches any commit, whatever the files are called", async () => {
  const box = new GitFolder({ "a.xml": shop("green", 1), "b.conf": shop("black", 1), "c.txt": "green" });
  box.commit({ "a.xml": null, "b.conf": shop("white", 1) });
  const teas = (...args) => box.xvc("query", "//item[@id='tea']", "--text", ...args);
  expect([await teas(), await teas("--rev", "HEAD^"), await teas()]).toEqual([
    "white",
    "a.xml: green\nb.conf: black",
    "white",
  ]);
  expect((await box.json("search", "green", "--rev", "HEAD^")).map(({ file }) => file)).toEqual(["a.xml"]);
  expect(await teas("c.txt@HEAD")).toContain("not as XML");
});

it("serves the pages", async () => {
  const box = new GitFolder({ "a.xml": shop(1, 1) });
  const id = box.commit({ "a.xml": shop(2, 1) });
  const history = new GitHistory(findGitRepository(box.root), (message) => expect.fail(message));
  const server = await serve(history, { port: 0 });
  for (const path of [
    "",
    "version/main",
    "file/main/a.xml",
    "diff",
    "history/HEAD/a.xml?node=//item",
    "search?q=week",
  ]) {
    const response = await fetch(server.url + path);
    expect([path, response.status, (await response.text()).includes(id)]).toEqual([path, 200, true]);
  }
  await server.close();
  history.close();
});

it("names git's command for what would write", async () => {
  const box = new GitFolder({ "a.xml": tag(1, 1) });
  expect(await box.xvc("commit")).toBe(
    "error: this is a git repository, which xvc only reads\nhint: use `git commit`\n[exit 2]",
  );
  expect(await box.xvc("verify")).toContain("`git fsck`");
});

it("takes git's ids after an import, and hides .xvc from git", async () => {
  const box = new GitFolder();
  const first = box.commit({ "a.xml": tag(1, 1) });
  box.commit({ "a.xml": tag(2, 1) });
  await box.xvc("init");
  await box.xvc("import", ".");
  await box.xvc("gc");
  expect(await box.xvc("cat", `a.xml@${first.slice(0, 9)}`)).toBe(tag(1, 1).trim());
  expect(await box.xvc("verify")).toContain("are whole");
  expect(box.git("status", "--porcelain")).toBe("");
});

it("reads plain files, folders and standard input", async () => {
  const box = new Folder({ "a.xml": shop("green", 1), "d/b.xml": shop("black", 1), "d/bad.xml": "<a>" });
  mkdirSync(box.path("empty"));
  expect(await box.xvc("query", "//item", "a.xml", "--count")).toBe("2");
  expect(await box.xvc("query", "//item[1]", ".", "--text")).toMatch(
    /^a.xml: green\nd\/b.xml: black\nwarning: d\/bad.xml:1/,
  );
  expect(await box.xvc("search", "black", "d/b.xml")).toContain("[black]");
  expect((await box.run(["query", "//item[1]", "--text"], { input: box.path("a.xml") })).out).toBe("green\n");
  expect(await box.xvc("query", "//a", "d/bad.xml")).toMatch(/^error: d\/bad.xml:1/);
  expect(await box.xvc("query", "//a")).toContain("name the files");
});
