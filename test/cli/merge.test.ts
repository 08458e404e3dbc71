import { expect, it } from "vitest";
import { checkout } from "../../src/index.js";
import { Folder, Sandbox } from "../support/sandbox.js";

const tag = (x, y) => `<a x="${x}" y="${y}"/>\n`;

it("merges plain files in place, with git's exit codes", async () => {
  const box = new Folder({ o: tag(2, 1), b: tag(1, 1), t: tag(1, 2), other: tag(3, 1) });
  expect([await box.xvc("merge-file", "o", "b", "t"), box.read("o")]).toEqual(["", tag(2, 2)]);
  expect(await box.xvc("merge-file", "-p", "-L", "mine", "o", "b", "other")).toMatchInlineSnapshot(`
    "<<<<<<< mine
    <a x="2" y="2"/>
    =======
    <a x="3" y="2"/>
    >>>>>>> other
    conflict: o /a/@x: the sides give it two values
    [exit 1]"
  `);
  expect(await box.json("merge-file", "o", "b", "other")).toMatchObject({
    clean: false,
    conflicts: [{ xpath: "/a/@x" }],
  });
  expect(await box.xvc("merge-file", "absent", "b", "t")).toMatchInlineSnapshot(`
    "error: absent: no such file
    [exit 2]"
  `);
});

it("guides through a conflict", async () => {
  const box = new Sandbox();
  box.commit({ "a.xml": tag(1, 1) });
  checkout(box.repository, "HEAD", { newBranch: "side" });
  box.commit({ "a.xml": tag(2, 2) });
  checkout(box.repository, "main");
  box.commit({ "a.xml": tag(3, 1) });
  expect(await box.xvc("merge", "side")).toMatchInlineSnapshot(`
    "conflict: a.xml /a/@x: the sides give it two values
    Edit the files or use \`xvc resolve\`, then \`xvc commit\`; or give up with \`xvc merge --abort\`.
    [exit 1]"
  `);
  expect(await box.xvc("status")).toMatchInlineSnapshot(`
    "On branch main, at v2
    A merge of HASH is in progress: resolve the conflicts, then \`xvc commit\`

    Unresolved:
      a.xml /a/@x: the sides give it two values"
  `);
  expect(await box.xvc("resolve", "a.xml", "--ours")).toMatchInlineSnapshot(
    `"All is resolved; \`xvc commit\` finishes"`,
  );
  expect(await box.xvc("commit")).toMatchInlineSnapshot(`
    "v3 HASH (main) Merge side into main
      modified  a.xml  1 updated"
  `);
  expect(box.read("a.xml")).toBe(tag(3, 2));
});
