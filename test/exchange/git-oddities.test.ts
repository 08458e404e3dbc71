// What an import cannot carry over is named, and nothing else is lost.
import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { Folder, Sandbox } from "../support/sandbox.js";

class Git extends Folder {
  constructor() {
    super();
    this.git("init", "-q", "-b", "main");
    this.commit({ "docs/a.xml": "<a>1</a>" });
  }

  commit(files) {
    this.write(files);
    this.git("add", ...Object.keys(files));
    this.git("-c", "user.name=A", "-c", "user.email=a@example.org", "commit", "-qm", "m");
  }

  object(type, input) {
    return execFileSync("git", ["hash-object", "-t", type, "-w", "--stdin", "--literally"], {
      cwd: this.root,
      input,
      encoding: "utf8",
    }).trim();
  }

  /** Adds a commit that git's own commands would not write. */
  oddCommit({ tree = this.git("rev-parse", "HEAD^{tree}"), zone = "+0000", header = "" }) {
    const who = `A <a@example.org> 1 ${zone}`;
    const text = `tree ${tree}\nparent ${this.git("rev-parse", "HEAD")}\nauthor ${who}\ncommitter ${who}\n${header}\nm\n`;
    this.git("update-ref", "refs/heads/main", this.object("commit", text));
  }

  treeWith(mode, id, names = ["x"]) {
    const entries = names.flatMap((name) => [Buffer.from(`${mode} ${name}\0`), Buffer.from(id, "hex")]);
    return this.object("tree", Buffer.concat(entries));
  }
}

/** What the import said, and whether main goes back to git with the same id. */
async function roundTrip(source) {
  const [box, back] = [new Sandbox(), new Folder()];
  const said = await box.xvc("import", source.root);
  back.git("init", "-q");
  execFileSync("git", ["fast-import", "--quiet"], { cwd: back.root, input: (await box.run(["export"])).bytes });
  return { box, said, isSame: back.git("rev-parse", "main") === source.git("rev-parse", "main") };
}

it.each([
  ["the change-id header", (git) => git.oddCommit({ header: "change-id zzzz\n" })],
  ["the mergetag header", (git) => git.oddCommit({ header: "mergetag object 1\n type commit\n" })],
  ["empty folders", (git) => git.oddCommit({ tree: git.treeWith("40000", git.object("tree", "")) })],
  ["the unusual form", (git) => git.oddCommit({ tree: git.treeWith("040000", git.git("rev-parse", "HEAD:docs")) })],
  ["the unusual form", (git) => git.oddCommit({ tree: git.treeWith("100664", git.object("blob", "x")) })],
  ["the unusual form", (git) => git.oddCommit({ tree: git.treeWith("100644", git.object("blob", "x"), ["b", "a"]) })],
  ["the commits that are replaced", (git) => git.oddCommit({}) ?? git.git("replace", "--graft", "HEAD")],
  ["the history", (git) => git.oddCommit({}) ?? git.write({ ".git/shallow": `${git.git("rev-parse", "HEAD")}\n` })],
])("names %s as a cause of other commit ids", async (cause, change) => {
  const git = new Git();
  change(git);
  const { said, isSame } = await roundTrip(git);
  expect([isSame, said]).toEqual([false, expect.stringContaining(`${cause} (so commit ids will differ`)]);
});

it("gives an odd time zone back to git, and warns of nothing", async () => {
  const git = new Git();
  git.oddCommit({ zone: "+051800" });
  expect(await roundTrip(git)).toMatchObject({ isSame: true, said: "Imported 2 new versions; updated main" });
});

it("warns neither of git's own order of names, nor of an odd tree that no commit has", async () => {
  const git = new Git();
  git.commit({ "docs.xml": "<a/>", "docs-old": "", docs0: "", "é a/b": "", z: "" });
  git.treeWith("100664", git.object("blob", "x"));
  expect(await roundTrip(git)).toMatchObject({ isSame: true, said: "Imported 2 new versions; updated main" });
});

it("keeps the files of a submodule that became a folder", async () => {
  const git = new Git();
  git.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},lib`);
  git.commit({ "docs/a.xml": "<a>2</a>" });
  git.git("rm", "-q", "--cached", "lib");
  git.commit({ "lib/b.xml": "<b/>" });
  expect((await roundTrip(git)).box.read("lib/b.xml")).toBe("<b/>");
});

it("brings the commits of a detached HEAD, and names the refs that it leaves", async () => {
  const git = new Git();
  git.git("update-ref", "refs/stash", "HEAD");
  git.git("checkout", "-q", "--detach");
  git.commit({ "docs/a.xml": "<a>2</a>" });
  const { box, said, isSame } = await roundTrip(git);
  expect(said).toMatch(/they are here as git\/detached\n.*the names refs\/stash/);
  expect([isSame, await box.xvc("cat", "docs/a.xml@git/detached")]).toEqual([true, "<a>2</a>"]);
});

it("takes some paths of a bare repository, and refuses one that it never had", async () => {
  const [git, box] = [new Git(), new Sandbox()];
  git.commit({ "other.xml": "<o/>" });
  git.git("clone", "-q", "--bare", ".", "bare.git");
  expect(await box.xvc("import", git.path("bare.git"), "docs/", "dosc/")).toContain("dosc/ is in no commit");
  await box.xvc("import", git.path("bare.git"), "docs/");
  expect([box.has("docs/a.xml"), box.has("other.xml")]).toEqual([true, false]);
});
