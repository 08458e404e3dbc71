import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { GitFolder, tag } from "../support/git-folder.js";
import { Folder } from "../support/sandbox.js";

const utf16 = (text) => Buffer.from(`\ufeff<?xml version="1.0" encoding="UTF-16"?>\n${text}`, "utf16le");

function diverged(name, [base, ours, theirs], more = {}) {
  const box = new GitFolder({ [name]: base, ...more });
  box.diverge({ [name]: ours }, { [name]: theirs });
  return box;
}

const APART = [tag(1, 1), tag(2, 1), tag(1, 2)];
const AT_ODDS = [tag(1, 1), tag(2, 1), tag(3, 2)];

describe("git-setup", () => {
  it("is safe to repeat, replaces what an earlier release wrote, and can be undone", () => {
    const box = new GitFolder({ "a.xml": tag(1, 1) });
    const old =
      "# Added by `xvc git-setup`, up to the next such line\n*.xml merge=xvc\n# End of what `xvc git-setup` added\n";
    box.write({ ".git/info/attributes": `${old}*.png binary` });
    const config = box.read(".git/config");
    expect(box.sh("xvc git-setup").out).toContain("Set merge.xvc.driver");
    expect(box.sh("xvc git-setup").out).toBe("Nothing needed changing\n");
    box.sh("xvc git-setup --undo");
    expect([box.read(".git/config"), box.read(".git/info/attributes")]).toEqual([config, "*.png binary"]);
    expect(box.has(".git/info/xvc-attributes")).toBe(false);
  });

  it("covers XML by its content, and yields to the project's and the user's attributes", () => {
    const files = {
      "a.rules": "<a/>",
      "my [x].ts": "<?xml version='1.0'?><TS/>",
      "b.ts": "let b;",
      "page.html": "<p/>",
    };
    const box = new GitFolder({ ...files, ".gitattributes": "gen.xml merge=ours\nb.xml binary\n" });
    const home = new Folder({ "git/attributes": "mine.xml merge=union\n" });
    const names = "a.rules 'my [x].ts' x.plist b.ts page.html gen.xml b.xml mine.xml";
    const { out } = box.sh(`xvc git-setup >/dev/null; git check-attr merge -- ${names}`, {
      XDG_CONFIG_HOME: home.root,
    });
    expect(out.match(/\w+$/gm).join(" ")).toBe("xvc xvc xvc unspecified unspecified ours unset union");
  });

  it("serves every repository with --global", () => {
    const [box, home] = [diverged("a.xml", APART), new Folder({ config: "" })];
    const env = { XDG_CONFIG_HOME: home.root, GIT_CONFIG_GLOBAL: home.path("config") };
    expect(box.sh("xvc git-setup --global && git merge -q other -m m && xvc git-setup --global --undo", env).code).toBe(
      0,
    );
    expect([box.read("a.xml"), home.read("config"), existsSync(home.path("git/attributes"))]).toEqual([
      tag(2, 2),
      "",
      false,
    ]);
  });

  it("writes attributes with --shared that do no harm without xvc", () => {
    const box = diverged("a.xml", APART);
    box.sh("xvc git-setup --shared");
    box.commit({});
    const { out } = box.sh("git clone -q . .git/mate && cd .git/mate && git merge origin/other; cat a.xml");
    expect(out).toContain("<<<<<<< HEAD");
    expect(box.sh("git merge other -m m").code).toBe(0);
  });
});

describe("the merge driver", () => {
  const merged = (box, name, before = "true") => {
    const { code, err } = box.sh(`xvc git-setup; ${before}; git merge other -m m`);
    return { code, err, text: box.read(name) };
  };

  it("merges and rebases by structure, under any name", () => {
    const box = diverged("it's $(my) file.xml", APART);
    expect(merged(box, "it's $(my) file.xml")).toMatchObject({ code: 0, text: tag(2, 2) });
    box.git("rebase", "main^", "other");
    expect(box.read("it's $(my) file.xml")).toBe(tag(2, 2));
  });

  it("marks conflicts in the chosen style", () => {
    const { code, text, err } = merged(diverged("a.xml", AT_ODDS), "a.xml", "git config merge.conflictStyle diff3");
    expect([code, err]).toEqual([1, expect.stringContaining("/r/a/@x: the sides give it two values")]);
    expect(text).toContain('||||||| base\n<a x="1" y="2"/>');
  });

  it.each([
    ["the rules are faulty", "echo '{,' > .xvcrules.json"],
    ["xvc is gone", 'git config merge.xvc.driver "$(git config merge.xvc.driver | sed s/xvc.js/gone.js/)"'],
  ])("falls back to lines if %s", (_cause, sabotage) => {
    const { code, text } = merged(diverged("a.xml", APART), "a.xml", sabotage);
    expect([code, text]).toEqual([1, expect.stringContaining('=======\n<a x="1" y="2"/>')]);
  });

  it.each([
    ["UTF-16", utf16],
    ["ISO-8859-1", (text) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?><!-- é -->${text}`, "latin1")],
  ])("works with working-tree-encoding=%s", (encoding, encode) => {
    const box = diverged("a.xml", APART.map(encode), {
      ".gitattributes": `*.xml text working-tree-encoding=${encoding}`,
    });
    expect(merged(box, "a.xml").code).toBe(0);
    expect(box.bytes("a.xml")).toEqual(encode(tag(2, 2)));
    expect(box.sh("xvc diff HEAD^ HEAD; xvc diff HEAD^").out.match(/@y {2}1 → 2/g)).toHaveLength(2);
  });
});

describe("the diff driver", () => {
  it("gives a pipe the patch that git would have", () => {
    const box = new GitFolder({
      "a.xml": tag(1, 1),
      "old.xml": `${tag(5, 5)}<!-- -->\n`,
      "gone.xml": "<gone/>",
      "wide.xml": utf16(tag(1, 1)),
    });
    box.sh("xvc git-setup; git mv old.xml 'new é.xml'; chmod +x a.xml");
    box.write({
      "a.xml": tag(2, 1),
      "new é.xml": `${tag(5, 5)}<!-- a -->\n`,
      "gone.xml": null,
      "added.xml": "<a/>",
      "wide.xml": utf16(tag(2, 1)),
    });
    box.git("add", "added.xml");
    for (const what of ["HEAD", "--cached", "--"])
      expect(box.git("diff", what)).toBe(box.git("diff", "--no-ext-diff", "--binary", what));
  });

  it("shows a person the structure, and lets difftool run", () => {
    const box = new GitFolder({ "a.xml": tag(1, 1) });
    box.sh("xvc git-setup");
    box.commit({ "a.xml": tag(2, 1) });
    const paged = { GIT_PAGER_IN_USE: "true", NO_COLOR: "1" };
    expect(box.sh("git diff HEAD^", paged).out).toBe("a.xml\n~ /r/a/@x  1 → 2  line 2\n");
    expect(box.sh("git show --ext-diff", paged).out).toContain("~ /r/a/@x");
    expect(box.sh("git difftool -y -x 'echo tool' HEAD^").out).toMatch(/^tool /);
  });
});

describe("resolve", () => {
  it.each(["merge other", "rebase other", "-c merge.conflictStyle=diff3 merge -s recursive other"])(
    "merges again after git %s",
    async (command) => {
      const box = diverged("a.xml", APART);
      expect(box.sh(`git ${command}`).code).toBe(1);
      expect(await box.xvc("resolve")).toBe("Resolved and staged a.xml");
      expect([box.read("a.xml"), box.git("ls-files", "--unmerged")]).toEqual([tag(2, 2), ""]);
    },
  );

  it("settles one node at a time", async () => {
    const pair = (a, b) => `<r>\n<a>${a}</a>\n<c/>\n<b>${b}</b>\n</r>\n`;
    const box = diverged("a.xml", [pair(1, 1), pair(2, 2), pair(3, 3)]);
    box.sh("git merge other");
    expect(await box.xvc("resolve", "--theirs", "--node", "//a")).toBe(
      "conflict: a.xml /r/b: both sides changed the same words",
    );
    expect(await box.xvc("resolve")).toMatch(/^conflict: a.xml \/r\/b.*\n\[exit 1\]$/);
    expect(await box.xvc("resolve", "a.xml", "--ours")).toBe("Resolved and staged a.xml");
    expect(box.read("a.xml")).toBe(pair(3, 2));
  });

  it("never overwrites an edit", async () => {
    const box = diverged("a.xml", AT_ODDS);
    box.sh("git merge other");
    const edited = `${box.read("a.xml")}<!-- mine -->`;
    box.write({ "a.xml": edited });
    expect(await box.xvc("resolve", "--ours")).toMatch(/edited after the merge stopped: a.xml.*\[exit 2\]/s);
    expect(box.read("a.xml")).toBe(edited);
  });
});
