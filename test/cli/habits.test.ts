// Git's everyday verbs and flags.
import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { parseDate } from "../../src/util/dates.js";
import { GitFolder } from "../support/git-folder.js";
import { Sandbox, XVC } from "../support/sandbox.js";

function history() {
  const box = new Sandbox();
  box.commit(
    { "a.xml": "<r><a>1</a><b>1</b></r>", "dir/b.xml": "<b/>" },
    { message: "Start", date: new Date("2020-01-01T12:00Z") },
  );
  box.commit(
    { "a.xml": "<r><a>2</a><b>1</b></r>" },
    { message: "Fix a\n\nIn detail.", author: "Other <o@example.org>", date: new Date("2021-01-01T12:00Z") },
  );
  box.commit({ "c.txt": "c" }, { message: "Add c", date: new Date("2022-01-01T12:00Z") });
  box.commit({ "dir/b.xml": "<b>x</b>" }, { message: "fix b", date: new Date("2023-01-01T12:00Z") });
  return box;
}

it.each([
  ["-2", "v4 v3"],
  ["-2 --reverse", "v3 v4"],
  ["--since 2021-01-01 --until=2022-01-01", "v3 v2"],
  ["--author ^Oth -1", "v2"],
  ["--grep fix", "v4"],
  ["--grep fix -i --grep ^Start", "v4 v2 v1"],
  ["c.txt dir", "v4 v3 v1"],
  ["v3 -n2 -- a.xml c.txt", "v3 v2"],
  ["v1..v3 a.xml --node //a", "v2"],
  ["v2.. a.xml --node //a", ""],
  ["v4...v2", "v4 v3"],
])("log %s", async (line, versions) => {
  expect((await history().xvc("log", "--format=%v", ...line.split(" "))).replaceAll("\n", " ")).toBe(versions);
});

it("lays a log out as git does with the same format", async () => {
  const box = new GitFolder({ "a.xml": "<a/>" });
  box.commit({ "a.xml": "<b/>" });
  const format = "--format=%H %P|%an <%ae> %at %as %ai|%cn|%s%n%x00%% %q";
  expect((await box.run(["log", format])).out.trimEnd()).toBe(box.git("log", format));
});

it("counts and names a log's changes", async () => {
  const box = history();
  expect(await box.xvc("log", "--oneline", "--stat", "v2", "-1")).toBe(
    "v2 HASH Fix a\na.xml  1 updated\n1 file changed: 1 updated",
  );
  expect(await box.xvc("log", "--format=%s", "--name-status", "-2")).toBe("fix b\nM\tdir/b.xml\nAdd c\nA\tc.txt");
  for (const flags of [["--since", "soon"], ["--grep", "("], ["--format", "fancy"], ["--color=red"]])
    expect(await box.xvc("log", ...flags)).toMatch(/^error: .*\[exit 2\]$/s);
});

it("reads dates as people give them", () => {
  const now = new Date("2024-03-15T10:00Z");
  const dates = ["2 weeks ago", "3.days.ago", "yesterday", "2024-01-02T03:04:05+01:00", "2024-13-40", "5"];
  expect(dates.map((text) => parseDate(text, false, now)?.toISOString().slice(0, 16))).toEqual([
    ...["2024-03-01T10:00", "2024-03-12T10:00", "2024-03-14T00:00", "2024-01-02T02:04", undefined, undefined],
  ]);
});

it("compares from where two branches parted, by names or in colour, and shows a file of a version", async () => {
  const box = history();
  await box.xvc("switch", "-c", "side", "v2");
  box.commit({ "side.xml": "<s/>" });
  expect([
    await box.xvc("diff", "main...side", "--name-only"),
    await box.xvc("diff", "side...main", "--name-only"),
  ]).toEqual(["side.xml", "c.txt\ndir/b.xml"]);
  expect(await box.xvc("diff", "--color", "v1", "v2")).toContain("\x1b[31m1");
  expect((await box.run(["--no-pager", "diff", "--no-color", "v1", "v2"], { terminal: true })).out).not.toContain(
    "\x1b",
  );
  const shown = [];
  for (const name of ["main:dir/b.xml", "main:v1:dir/b.xml", "main:", "main:none.xml"])
    shown.push(await box.xvc("show", name));
  expect(shown).toEqual([
    "<b>x</b>",
    "<b/>",
    "a.xml\nc.txt\ndir/",
    "error: there is no file none.xml in main\n[exit 2]",
  ]);
  expect(await box.xvc("-C", "dir", "show", "main:./b.xml")).toBe("<b>x</b>");
});

it("adds, lists and restores files", async () => {
  const box = history();
  box.write({
    "a.xml": "<edited/>",
    "c.txt": null,
    "moved.txt": "c",
    "dir/new.xml": "<n/>",
    "dir/x.tmp": "",
    ".xvcignore": "*.tmp",
  });
  await box.xvc("add", "dir", "moved.txt");
  expect(await box.xvc("status", "-s")).toBe(" M a.xml\nA  dir/new.xml\nR  c.txt -> moved.txt\n?? .xvcignore");
  expect([await box.xvc("-C", "dir", "status", "-s", "."), await box.xvc("-C", "dir", "ls-files")]).toEqual([
    "A  new.xml",
    "b.xml\nnew.xml",
  ]);
  await box.xvc("restore", "--staged", "dir");
  await box.xvc("restore", "a.xml");
  expect(await box.xvc("commit", "-am", "-1")).toBe("v5 HASH (main) -1\n  renamed  c.txt → moved.txt");
  await box.xvc("restore", "dir", "--source", "v1");
  expect([box.read("dir/b.xml"), await box.xvc("ls-files", "-o")]).toEqual(["<b/>", ".xvcignore\ndir/new.xml"]);
  expect(await box.xvc("add", "none.xml")).toContain("none.xml: no such file");
});

it("switches back and forth, and only to a branch", async () => {
  const box = history();
  await box.xvc("switch", "-c", "side");
  expect([await box.xvc("checkout", "-"), await box.xvc("switch", "-")]).toEqual([
    "On branch main, at v4",
    "On branch side, at v4",
  ]);
  expect(await box.xvc("switch", "v2")).toContain("xvc switch --detach v2");
  expect(await box.xvc("switch", "--detach", "main")).toContain("On no branch, at v4");
  expect(await box.xvc("branch", "-v")).toBe("  main  v4  HASH  fix b\n  side  v4  HASH  fix b");
});

it("takes add for resolved during a merge, and --continue for commit", async () => {
  const box = history();
  await box.xvc("switch", "-c", "side", "v3");
  box.commit({ "dir/b.xml": null });
  await box.xvc("merge", "main");
  expect([await box.xvc("status", "-s"), await box.xvc("merge", "--continue")]).toEqual([
    "UU dir/b.xml",
    expect.stringContaining("conflicts"),
  ]);
  box.write({ "c.txt": "needed too" });
  await box.xvc("add", "dir/b.xml", "c.txt");
  await box.xvc("merge", "--continue");
  expect([await box.xvc("status", "-s"), (await box.json("log"))[0].parents.length]).toEqual(["", 2]);
});

it.each([
  ["comit", "did you mean `xvc commit`?"],
  ["stauts", "did you mean `xvc status`?"],
  ["co", "did you mean `xvc config` or `xvc completion` or `xvc commit`?"],
  ["xyzzy", "`xvc --help` lists the commands"],
])("suggests what %s may have meant", async (name, hint) => {
  expect(await new Sandbox().xvc(name)).toBe(`error: there is no command "${name}"\nhint: ${hint}\n[exit 2]`);
});

it("completes commands, options, branches and tags", async () => {
  const box = history();
  await box.xvc("branch", "s$(>ran)");
  await box.xvc("tag", "spring");
  const lines = {
    sw: "switch",
    "log --rev": "--reverse",
    "merge sp": "spring",
    "diff main..sp": "main..spring",
    "cat a.xml@m": "a.xml@main",
    "stash po": "pop",
    "restore -s m": "main",
    "restore m": "",
    "commit -m m": "",
  };
  for (const [line, wanted] of Object.entries(lines))
    expect(await box.xvc("completion", "--words", "--", ...line.split(" ")), line).toBe(wanted);
  const script = `xvc() { "${process.execPath}" "${XVC}" "$@"; }; source <(xvc completion bash)
    COMP_LINE="xvc switch s" COMP_POINT=12 _xvc; printf '%s\\n' "\${COMPREPLY[@]}"`;
  const { stdout } = spawnSync("bash", ["-c", script], { cwd: box.root, encoding: "utf8" });
  expect([stdout, box.has("ran")]).toEqual(["s\\$\\(\\>ran\\)\nspring\n", false]);
});
