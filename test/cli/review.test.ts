import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { checkout, deleteBranch, merge } from "../../src/index.js";
import { shortIdentifier } from "../../src/render/log-text.js";
import { columnsOf } from "../../src/render/terminal.js";
import { GitFolder } from "../support/git-folder.js";
import { docx } from "../support/office-files.mjs";
import { conflicted, Folder, Sandbox } from "../support/sandbox.js";

async function shown(before, after, ...flags) {
  const text = await new Folder({ "a.xml": before, "b.xml": after }).xvc("diff", "a.xml", "b.xml", ...flags);
  return `\n${text.split("\n").slice(1).join("\n")}\n`;
}

describe("under the line of a change", () => {
  const LONG = "A clause that goes on and on. ".repeat(5);

  it("stands all that was inserted or deleted, unless --brief is given", async () => {
    const [before, after] = ["<d>\n  <old>\n    <x/>\n  </old>\n</d>", `<d>\n  <p id="n">${LONG}The end.</p>\n</d>`];
    expect(await shown(before, after)).toMatchInlineSnapshot(`
      "
      - /d/old         <old><x/></old>  line 2
           2 - <old>
           3 -   <x/>
           4 - </old>
      + /d/p[@id='n']  <p id="n">A clause that goes on and on. A clause that goes on and on. A clause that goes on and on.…  line 2
           2 + <p id="n">A clause that goes on and on. A clause that goes on and on. A clause that goes on and on. A clause that goes on and on. A clause that goes on and on. The end.</p>
      "
    `);
    expect(await shown(before, after, "--brief")).toMatchInlineSnapshot(`
      "
      - /d/old         <old><x/></old>  line 2
      + /d/p[@id='n']  <p id="n">A clause that goes on and on. A clause that goes on and on. A clause that goes on and on.…  line 2
      "
    `);
  });

  it("stands a changed word within its sentence, with the line that it is on", async () => {
    const text = (word) =>
      `<d><p>First of all.\nSecond, e.g. this\n<b>bold</b> one is ${word}.\nThird. Fourth.</p></d>`;
    expect(await shown(text("wrong"), text("right"))).toMatchInlineSnapshot(`
      "
      ~ /d/p/text()[2]  [-wrong-]{+right+}  line 3
           2 ~ Second, e.g. this <b>bold</b> one is [-wrong-]{+right+}.
      "
    `);
    expect(await shown(text("wrong"), text("right"), "-U1")).toMatchInlineSnapshot(`
      "
      ~ /d/p/text()[2]  [-wrong-]{+right+}  line 3
           1   <p>First of all.
           2 ~ Second, e.g. this <b>bold</b> one is [-wrong-]{+right+}.
           4   Third.
      "
    `);
  });

  it("stands code by its lines", async () => {
    const before = "<d>\r\n<pre>a\r\n  b\r\n  c\r\nd\r\ne</pre>\r\n</d>";
    const after = "<d>\r\n<!-- new -->\r\n<pre>a\r\n  b\r\nc\r\nd\r\ne</pre>\r\n</d>";
    expect(await shown(before, after, "-U1")).toMatchInlineSnapshot(`
      "
      + /d/comment()  <!-- new -->  line 2
           1   <d>
           2 +   <!-- new -->
      ~ /d/pre        code: -1 +1  line 5
           4     b
           4 -   c
           5 + c
           6   d
      "
    `);
  });

  it.each([
    ["The quick fox.", "The <b>quick</b> fox.", '+ /p/b  <b> put around "quick"', "The {+<b>+}quick{+</b>+} fox."],
    ["un<i>kind</i>ly", "unkindly", '- /p/i  <i> taken from around "kind"', "un[-<i>-]kind[-</i>-]ly"],
    ["All", "<em>All</em>", '+ /p/em  <em> put around "All"', "{+<em>+}All{+</em>+}"],
    [
      "<b>a one</b> two three",
      "<b>a one two</b> three",
      "~ /p/b  markup now covers other words",
      "<b>a one[-</b>-] two{+</b>+} three",
    ],
  ])("stands markup as just that: %s", async (before, after, line, sentence) => {
    expect(await shown(`<p>${before}</p>`, `<p>${after}</p>`)).toBe(`\n${line}  line 1\n     1 ~ <p>${sentence}</p>\n`);
  });

  it("stand the unchanged lines that -U asks for, each once", async () => {
    const list = (value) => `<d>\n<a/>\n<b x="${value}"/>\n<c/>\n<e>${value}</e>\n<f/>\n<g/>\n</d>`;
    expect(await shown(list(1), list(2), "-U1")).toMatchInlineSnapshot(`
      "
      ~ /d/b/@x  1 → 2  line 3
           2   <a/>
           3 ~ <b x="[-1-]{+2+}"/>
           4   <c/>
      ~ /d/e     1 → 2  line 5
           5 ~ <e>[-1-]{+2+}</e>
           6   <f/>
      "
    `);
    expect(await shown("a\nb\nc\n", "a\nB\nc\n", "-U0")).toContain("@@ -2,1 +2,1 @@\n-b\n+B\n");
  });

  it("stands every word that came or went, whatever the markup around it", async () => {
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { depthSize: "small" },
        fc.constant("word"),
        fc.tuple(fc.constantFrom("p", "b", "ul", "li", "pre", "x"), fc.array(tie("node"), { maxLength: 4 })),
      ),
    }));
    const folder = new Folder();
    const property = fc.asyncProperty(
      fc.array(node, { maxLength: 4 }),
      fc.infiniteStream(fc.nat(9)),
      async (nodes, dice) => {
        let count = 0;
        // Each word and each element is in one version, or in both.
        const write = (own) => {
          const [inner, fate] = [own === "word" ? undefined : own[1].map(write), dice.next().value];
          const word = `w${count++}w${fate > 6 ? ".\n" : " "}`;
          return [0, 1].map((side) => {
            const content = inner?.map((pair) => pair[side]).join("");
            if (fate === side) return content ?? "";
            return inner ? `<${own[0]}>${content}</${own[0]}>` : word;
          });
        };
        const pairs = nodes.map(write);
        const [before, after] = [0, 1].map((side) => `<d>${pairs.map((pair) => pair[side]).join("")}</d>`);
        folder.write({ "a.xml": before, "b.xml": after });
        const changed = ((before + after).match(/w\d+w/g) ?? []).filter(
          (word) => before.includes(word) !== after.includes(word),
        );
        for (const flags of [[], ["-U2"], ["--html"]]) {
          const { out, code } = await folder.run(["diff", "a.xml", "b.xml", ...flags]);
          expect(
            [code, changed.filter((word) => !out.includes(word))],
            `${before}\n${after}\n${out.slice(-2000)}`,
          ).toEqual([0, []]);
        }
      },
    );
    await fc.assert(property, { numRuns: 150 });
  });

  it("has the right line numbers in a large file, of which only some pages are read", async () => {
    const list = (word) =>
      `<l>\n${"<p>Nothing happens here, at some length.</p>\n".repeat(30_000)}<p>One.\nThis <i>is</i> ${word}.</p>\n</l>`;
    const box = new Sandbox();
    box.commit({ "a.xml": list("old") });
    box.commit({ "a.xml": list("new") });
    expect(await box.xvc("diff", "v1", "v2")).toContain(" 30003 ~ This <i>is</i> [-old-]{+new+}.</p>");
  });

  it("stands what an added or deleted file holds", async () => {
    const box = new Sandbox();
    box.commit({ "gone.txt": "one\r\ntwo" });
    box.commit({
      "gone.txt": null,
      "a.xml": Buffer.from("\ufeff<a>\n  <b>é</b>\n</a>\n", "utf16le"),
      "b.bin": "\0",
      "m.docx": docx(["Hello"]),
    });
    expect(await box.xvc("diff", "v1", "v2")).toMatchInlineSnapshot(`
      "a.xml  v1 → v2
      + (file)  added
           1 + <a>
           2 +   <b>é</b>
           3 + </a>

      b.bin  v1 → v2
      + (file)  added

      gone.txt  v1 → v2
      - (file)  deleted
           1 - one
           2 - two

      m.docx  v1 → v2
      + (file)  added
             + Hello"
    `);
  });
});

it("fits blame in 80 columns, and hides nothing", async () => {
  const box = new Sandbox();
  const words = "日本語の文章 and some words ".repeat(8);
  box.commit(
    { "a.xml": `<d><s><p>${words}end</p></s></d>` },
    { author: "Wolfeschlegelsteinhausen Hubert <h@example.org>" },
  );
  const lines = (await box.run(["blame", "a.xml"])).out.trimEnd().split("\n");
  expect(lines[0]).toBe("v1 Wolfesch 2023-11-14 1 <d>");
  expect(Math.max(...lines.map(columnsOf))).toBeLessThanOrEqual(80);
  expect(
    lines
      .map((line) => line.slice(24))
      .join("")
      .replaceAll(" ", ""),
  ).toBe(`<d><s><p>${words}end</p></s></d>`.replaceAll(" ", ""));
});

it("abbreviates the runs of a branch identifier, and the middle of one that stays long", () => {
  expect(["1190", `1${"0".repeat(598)}1`, "10".repeat(300)].map(shortIdentifier)).toEqual([
    "1190",
    "10{598}1",
    "1010…1010 (600 digits)",
  ]);
});

describe("a version number that is printed leads back to its version", () => {
  async function namesInLog(box) {
    const lines = (await box.run(["log", "--all", "--oneline"])).out.trimEnd().split("\n");
    const named = lines.map((line) => /^(\S*v\d+ )?(\w{10})/.exec(line));
    for (const [, name, hash] of named.filter(([, own]) => own))
      expect((await box.json("log", name.trim(), "-n1"))[0].hash.slice(0, 10)).toBe(hash);
    return named.map(([, name = "hash"]) => name.trim()).sort();
  }

  it("in a repository of xvc", async () => {
    const box = new Sandbox();
    box.commit({ "a.txt": "1" });
    for (const name of ["merged", "open"]) {
      checkout(box.repository, "main", { newBranch: name });
      box.commit({ [name]: "1" });
    }
    checkout(box.repository, "main");
    box.commit({ "a.txt": "2" });
    merge(box.repository, "merged");
    deleteBranch(box.repository, "merged");
    expect(await namesInLog(box)).toEqual(["hash", "open:v2", "v1", "v2", "v3"]);
    expect(await box.xvc("show", "open", "--brief")).toContain("open  v1 → open:v2");
  });

  it("in one of git, where a tag may look like a number", async () => {
    const box = new GitFolder({ "a.txt": "1" });
    box.diverge({ "a.txt": "2" }, { "b.txt": "1" });
    box.git("tag", "v1");
    expect(await namesInLog(box)).toEqual(["HEAD:v1", "other:v2", "v2"]);
  });
});

it("notices a file that was renamed by hand", async () => {
  const box = new Sandbox();
  const text = (last) => `<a>\n<b/>\n<c/>\n<d/>\n<${last}/>\n</a>`;
  box.commit({ "old.xml": text("e") });
  box.write({ "old.xml": null, "new.xml": text("f"), "other.xml": "<z/>" });
  expect(await box.xvc("status")).toMatchInlineSnapshot(`
    "On branch main, at v1

    Renamed by hand (\`xvc add NEW\` records it; until then, a commit stores a deletion):
      renamed  old.xml → new.xml

    Untracked (\`xvc add PATH\` tracks them):
      other.xml"
  `);
  expect(await box.json("status")).toMatchObject({
    untracked: ["new.xml", "other.xml"],
    renamedByHand: [{ from: "old.xml", path: "new.xml" }],
  });
  await box.xvc("mv", "old.xml", "new.xml");
  expect(await box.xvc("commit")).toContain("renamed  old.xml → new.xml");
});

describe("during a merge, diff shows the conflicts and the other changes", () => {
  const files = (value, other, word) => ({
    "a.xml": `<r>\n<a x="${value}"/>\n<keep/>\n<b>${other}</b>\n</r>\n`,
    "m.docx": docx([word]),
  });
  const [base, ours, theirs] = [files(1, "old", "One"), files(2, "old", "Two"), files(3, "new", "Three")];

  it("of xvc", async () => {
    const box = conflicted(base, ours, theirs);
    expect(await box.xvc("diff")).toMatchInlineSnapshot(`
      "a.xml  HEAD → working
      ! /r/a/@x  conflict: the sides give it two values  line 2
          ours <a x="2"/>
        theirs <a x="3"/>
      ~ /r/b  old → new  line 4

      m.docx  HEAD → working
      ! paragraph 1 (/document/p[1])  conflict: both sides changed the same words
          ours Two
        theirs Three"
    `);
    expect(await box.xvc("diff", "--html")).toContain('class="conflict"');
    expect((await box.run(["diff", "--json"])).err).toBe("");
  });

  it("of git", async () => {
    const box = new GitFolder(base);
    box.diverge(ours, theirs);
    box.sh("git merge other");
    expect(await box.xvc("diff", "--brief")).toMatchInlineSnapshot(`
      "a.xml  index → working
      ! /r/a/@x  conflict: the sides give it two values  line 2
      ~ /r/b  old → new  line 4

      m.docx  index → working
      ! paragraph 1 (/document/p[1])  conflict: both sides changed the same words"
    `);
  });
});
