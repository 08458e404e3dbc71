// The commands that rewrite history or put work aside.
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Folder, Sandbox } from "../support/sandbox.js";

const tag = (x, y, z) => `<r x="${x}" y="${y}" z="${z}"/>\n`;
const subjects = (box, ...args) => box.xvc("log", "--format=%s", ...args);

/** main sets y. topic, which is checked out, makes each of `steps`. */
async function forked(...steps) {
  const box = new Sandbox();
  box.commit({ "a.xml": tag(0, 0, 0) }, { message: "start" });
  await box.xvc("branch", "topic");
  box.commit({ "a.xml": tag(0, 1, 0) }, { message: "on main" });
  await box.xvc("switch", "topic");
  for (const [at, files] of steps.entries())
    box.commit(files, { message: `step ${at + 1}`, author: "Other <other@example.org>" });
  return box;
}

function useEditor(command) {
  vi.stubEnv("XVC_EDITOR", command);
  onTestFinished(() => void vi.unstubAllEnvs());
}

describe("commit --amend", () => {
  it("keeps the author, the date, the message and the earlier changes, renames too", async () => {
    const box = await forked({ "a.xml": null, "b.xml": tag(0, 0, 0), "raw.txt": "x" });
    const [before] = await box.json("log");
    box.write({ "b.xml": tag(5, 0, 0) });
    expect(await box.xvc("commit", "--amend")).toMatchInlineSnapshot(`
      "v2 HASH (topic) step 1
        renamed  a.xml → b.xml  1 updated
        added    raw.txt"
    `);
    expect((await box.json("log"))[0]).toMatchObject({
      author: before.author,
      date: before.date,
      parents: before.parents,
    });
    await box.xvc("undo");
    expect([(await box.json("log"))[0].hash, await box.xvc("status", "-s")]).toEqual([before.hash, " M b.xml"]);
  });

  it("changes only the message with --only, of a merge, a first version and a malformed file too", async () => {
    const box = await forked({ "b.xml": "<b/>" });
    await box.xvc("merge", "main");
    box.write({ "b.xml": "<edited/>" });
    await box.xvc("commit", "--amend", "--only", "-mbetter");
    expect((await box.json("log"))[0]).toMatchObject({ message: "better", parents: { length: 2 } });
    expect([await box.xvc("status", "-s"), await box.xvc("show", "HEAD:a.xml")]).toEqual([
      " M b.xml",
      tag(0, 1, 0).trim(),
    ]);
    const first = new Sandbox();
    first.commit({ "bad.xml": "<a>" }, { raw: true });
    await first.xvc("commit", "--amend", "-m", "only");
    expect([await subjects(first), await first.xvc("cat", "bad.xml")]).toEqual(["only", "<a>"]);
  });

  it("takes the message from the editor, and changes nothing if that is empty or fails", async () => {
    const box = await forked({ "b.xml": "<b/>" });
    for (const [editor, wanted] of [
      ["sed -i 1d", "the message is empty"],
      ["false", 'the editor "false" failed'],
    ]) {
      useEditor(editor);
      expect(await box.xvc("commit", "--amend", "-e")).toContain(wanted);
    }
    useEditor("sed -i 1s/^/#7:/");
    await box.xvc("commit", "--amend", "-e");
    await box.xvc("tag", "-a", "one");
    expect([await subjects(box), (await box.json("tag"))[0].message]).toEqual(["#7:step 1\nstart", "#7:"]);
  });
});

describe("reset", () => {
  it.each([
    ["--soft", "R  a.xml -> b.xml\nA  new.xml"],
    ["--mixed", " D a.xml\n?? b.xml\n?? new.xml"],
    ["--hard", ""],
  ])("%s, and its undo", async (mode, status) => {
    const box = await forked({ "a.xml": null, "b.xml": tag(0, 0, 0) }, { "new.xml": "<n/>" });
    box.write({ "new.xml": "<edited/>" });
    expect(await box.xvc("reset", mode, "HEAD~2")).toBe("HEAD is at v1 HASH (topic) start");
    expect(await box.xvc("status", "-s")).toBe(status);
    await box.xvc("gc");
    await box.xvc("undo");
    expect([await subjects(box, "-1"), box.read("new.xml")]).toEqual(["step 2", "<edited/>"]);
  });
});

describe("stash", () => {
  it("puts edits, new files, deletions and renames aside, through gc, and merges them onto other edits", async () => {
    const box = await forked({ "gone.txt": "x", "old.xml": "<o><p/></o>" });
    box.write({ "a.xml": tag(0, 0, 9), "gone.txt": null, "new.xml": "<n/>", "loose.txt": "untracked" });
    await box.xvc("add", "new.xml");
    await box.xvc("mv", "old.xml", "renamed.xml");
    const status = await box.xvc("status", "-s");
    await box.xvc("stash", "-u", "-m", "half done");
    expect([await box.xvc("status", "-s"), await box.xvc("stash", "list")]).toEqual([
      "",
      "stash@{0}: On topic: half done",
    ]);
    box.write({ "old.xml": '<o k="1"><p/></o>' });
    await box.xvc("commit", "--amend");
    await box.xvc("gc", "--forget-undo");
    box.write({ "a.xml": tag(3, 0, 0) });
    expect(await box.xvc("stash", "pop")).toBe("Brought back 6 files. On topic: half done");
    expect([await box.xvc("status", "-s"), box.read("a.xml"), box.read("renamed.xml")]).toEqual([
      status,
      tag(3, 0, 9),
      '<o k="1"><p/></o>',
    ]);
    expect(await box.xvc("stash", "pop")).toBe("nothing is stashed\n[exit 1]");
  });

  it("is kept after a conflict, which needs no commit", async () => {
    const box = await forked();
    box.write({ "a.xml": tag(0, 2, 2) });
    await box.xvc("stash");
    await box.xvc("switch", "main");
    expect(await box.xvc("stash", "pop")).toMatchInlineSnapshot(`
      "conflict: a.xml /r/@y: the sides give it two values
      Edit the files or use \`xvc resolve\`. The changes are also kept as a stash, until \`xvc stash drop\`.
      [exit 1]"
    `);
    expect(await box.xvc("switch", "topic")).toContain("still have conflicts");
    expect(await box.xvc("resolve", "--ours")).toContain("`xvc stash drop`");
    expect([box.read("a.xml"), (await box.json("status")).merge]).toEqual([tag(0, 1, 2), null]);
    await box.xvc("stash", "drop", "stash@{0}");
    expect([await box.xvc("stash", "list"), await box.xvc("commit", "-m", "done")]).toEqual([
      "",
      expect.stringContaining("done"),
    ]);
  });

  it("takes only the paths that are named, and never overwrites an untracked file", async () => {
    const box = await forked();
    box.write({ "a.xml": tag(1, 0, 0), "b.xml": "<b/>" });
    await box.xvc("add", "b.xml");
    await box.xvc("stash", "push", "b.xml");
    box.write({ "b.xml": "<mine/>" });
    expect(await box.xvc("stash", "pop")).toContain("would overwrite");
    expect(await box.xvc("status", "-s")).toBe(" M a.xml\n?? b.xml");
  });
});

describe("rebase", () => {
  it("replays versions under their authors, drops those that are there already, and is one step for undo", async () => {
    const box = await forked({ "a.xml": tag(1, 0, 0) }, { "a.xml": tag(1, 1, 0) }, { "b.xml": "<b/>" });
    expect(await box.xvc("rebase", "main")).toMatchInlineSnapshot(`
      "Left out, as its changes are there already: HASH step 2
      Rebased, and now at v4 HASH (topic) step 3"
    `);
    expect(await box.xvc("log", "--format=%v %an %s")).toBe(
      "v4 Other step 3\nv3 Other step 1\nv2 Tester on main\nv1 Tester start",
    );
    expect([box.read("a.xml"), await box.xvc("rebase", "main")]).toEqual([tag(1, 1, 0), "Already up to date"]);
    await box.xvc("undo");
    expect(await subjects(box)).toBe("step 3\nstep 2\nstep 1\nstart");
  });

  const stopped = async () => {
    const box = await forked(
      { "b.xml": "<b/>" },
      { "a.xml": tag(0, 2, 0), "c.xml": "<c/>" },
      { "a.xml": tag(0, 2, 3) },
    );
    return [box, await box.xvc("rebase", "main")];
  };

  it("stops at a conflict, and goes on", async () => {
    const [box, said] = await stopped();
    expect(`${said}\n${await box.xvc("status")}`).toMatchInlineSnapshot(`
      "Stopped at topic:v3 HASH step 2
      conflict: a.xml /r/@y: the sides give it two values
      Edit the files or use \`xvc resolve\`, then \`xvc rebase --continue\`; or use --skip or --abort.
      [exit 1]
      On no branch, at v3
      A rebase of topic onto main is in progress: resolve the conflicts, then \`xvc rebase --continue\`

      Unresolved:
        a.xml /r/@y: the sides give it two values

      Changes to commit:
        added  c.xml"
    `);
    for (const line of ["rebase --continue", "switch main", "merge --abort", "stash", "commit --amend"])
      expect(await box.xvc(...line.split(" ")), line).toContain("[exit 2]");
    await box.xvc("gc", "--forget-undo");
    box.write({ "a.xml": tag(0, 7, 0) });
    await box.xvc("rebase", "--continue");
    expect([await box.xvc("log", "-3", "--format=%an %s%d"), box.read("a.xml")]).toEqual([
      "Other step 3 (topic)\nOther step 2\nOther step 1",
      tag(0, 7, 3),
    ]);
  });

  it.each([
    ["--skip", "step 3\nstep 1\non main\nstart", tag(0, 1, 3), false],
    ["--abort", "step 3\nstep 2\nstep 1\nstart", tag(0, 2, 3), true],
  ])("%s keeps edits for undo", async (flag, log, content, hasNewFile) => {
    const [box] = await stopped();
    box.write({ "a.xml": "half done" });
    await box.xvc("rebase", flag);
    expect([await subjects(box), box.read("a.xml"), box.has("c.xml"), await box.xvc("status", "-sb")]).toEqual([
      log,
      content,
      hasNewFile,
      "## topic",
    ]);
    await box.xvc("undo");
    expect([box.read("a.xml"), (await box.json("status")).rebase]).toEqual([
      "half done",
      { branch: "topic", onto: "main", left: 1 },
    ]);
  });
});

describe("with a remote", () => {
  async function team() {
    const [remote, mine, theirs] = [new Sandbox({ bare: true }), new Sandbox(), new Sandbox()];
    for (const box of [mine, theirs]) await box.xvc("remote", "add", "origin", remote.root);
    theirs.commit({ "a.xml": tag(0, 0, 0) }, { message: "start" });
    await theirs.xvc("push");
    await mine.xvc("pull", "--rebase");
    theirs.commit({ "a.xml": tag(0, 1, 0) }, { message: "theirs" });
    await theirs.xvc("push");
    return { remote, mine, theirs };
  }

  it.each([
    [["--autostash"], "Merge origin/main into main"],
    [["--autostash", "--rebase"], "mine"],
  ])("pull %s carries an edit to another node of the same file", async (flags, subject) => {
    const { mine } = await team();
    mine.commit({ "a.xml": tag(1, 0, 0) }, { message: "mine" });
    mine.write({ "a.xml": tag(1, 0, 9) });
    expect(await mine.xvc("pull", ...flags.slice(1))).toContain("--autostash");
    expect(await mine.xvc("pull", ...flags)).toMatch(/Your uncommitted changes were merged in$/);
    expect([mine.read("a.xml"), await mine.xvc("cat", "a.xml"), await subjects(mine, "-1")]).toEqual([
      tag(1, 1, 9),
      tag(1, 1, 0).trim(),
      subject,
    ]);
    await mine.xvc("undo");
    expect([mine.read("a.xml"), await mine.xvc("stash", "list")]).toEqual([tag(1, 0, 9), ""]);
  });

  it("leaves the edits in a stash if the pull itself has conflicts", async () => {
    const { mine } = await team();
    mine.commit({ "a.xml": tag(0, 2, 0) });
    mine.write({ "a.xml": tag(0, 2, 9) });
    expect(await mine.xvc("pull", "--autostash")).toContain("`xvc stash pop` brings them back");
    await mine.xvc("resolve", "--theirs");
    await mine.xvc("merge", "--continue");
    await mine.xvc("stash", "pop");
    expect(mine.read("a.xml")).toBe(tag(0, 1, 9));
  });

  it("warns of rewriting what was pushed, and only that", async () => {
    const { theirs } = await team();
    theirs.commit({ "b.xml": "<b/>" });
    expect(await theirs.xvc("commit", "--amend", "-m", "not pushed")).not.toContain("warning");
    await theirs.xvc("switch", "-c", "side", "v1");
    theirs.commit({ "c.xml": "<c/>" });
    await theirs.xvc("switch", "-");
    await theirs.xvc("push");
    for (const line of ["commit --amend -m other", "reset --hard HEAD~1", "rebase side"]) {
      expect(await theirs.xvc(...line.split(" ")), line).toContain(
        "warning: this rewrites history that origin/main has",
      );
      await theirs.xvc("undo");
    }
  });

  it("neither pushes, clones nor exports a stash", async () => {
    const { remote, theirs } = await team();
    theirs.write({ "a.xml": "<secret/>" });
    await theirs.xvc("stash");
    await theirs.xvc("push");
    const copy = new Folder();
    await copy.xvc("clone", theirs.root, "copy");
    expect([await remote.xvc("stash", "list"), await copy.xvc("-C", "copy", "stash", "list")]).toEqual(["", ""]);
    expect(await theirs.xvc("export")).not.toContain("secret");
  });
});

it("switch --autostash carries edits through a rename, and keeps a stash if they conflict", async () => {
  const box = await forked({ "a.xml": null, "b.xml": tag(0, 0, 0) });
  box.write({ "b.xml": tag(0, 0, 9) });
  await box.xvc("switch", "main", "--autostash");
  expect([await box.xvc("status", "-s"), box.read("a.xml"), box.has("b.xml")]).toEqual([
    " M a.xml",
    tag(0, 1, 9),
    false,
  ]);
  box.write({ "a.xml": tag(0, 5, 9) });
  expect(await box.xvc("switch", "-", "--autostash")).toMatch(
    /^On branch topic.*conflict: b.xml \/r\/@y.*\[exit 1\]$/s,
  );
  expect(await box.xvc("stash", "list")).toBe("stash@{0}: On main: autostash");
});
