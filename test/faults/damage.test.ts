import Database from "better-sqlite3";
import { expect, it } from "vitest";
import { checkout, createTag, gc, merge, verify } from "../../src/index.js";
import { Random, records } from "../support/random-xml.js";
import { Folder, Sandbox } from "../support/sandbox.js";

function history() {
  const box = new Sandbox();
  const version = (step) => records(12, (index) => (index === step ? "edited" : index));
  box.commit({ "a.xml": version(0), "b.txt": "text\n" });
  checkout(box.repository, "HEAD", { newBranch: "side" });
  box.commit({ "b.txt": "more text\n" });
  checkout(box.repository, "main");
  box.commit({ "a.xml": version(5) });
  merge(box.repository, "side");
  box.commit({ "a.xml": version(9), "b.txt": null });
  createTag(box.repository, "last", { message: "annotated" });
  return box;
}

const READS = [
  ["cat", "a.xml@v1"],
  ["cat", "a.xml@v3"],
  ["cat", "a.xml@last"],
  ["cat", "b.txt@side"],
  ["cat", "b.txt@v4"],
  ["diff", "v1", "v4"],
  ["blame", "a.xml"],
  ["export"],
];

it.each([false, true])(
  "never serves a flipped bit as content, and verify finds what a read does (packed: %s)",
  async (isPacked) => {
    const [box, copy, random] = [history(), new Folder(), new Random(Number(isPacked))];
    if (isPacked) gc(box.repository);
    box.repository.store.checkpoint();
    const store = box.bytes(".xvc/store.db");
    const wanted = await Promise.all(READS.map((args) => box.run(args)));
    // Most of so small a file is free space.
    const used = [...store.keys()].filter((at) => store[at] !== 0);
    let noticed = 0;
    for (let flip = 0; flip < Number(process.env.FLIPS ?? 150); flip++) {
      const [spoiled, at] = [Buffer.from(store), random.pick(used)];
      spoiled[at] ^= 1 << random.below(8);
      copy.write({ ".xvc/store.db": spoiled });
      let failed = false;
      for (const [index, args] of READS.entries()) {
        const { code, out, err } = await copy.run(args);
        expect(err, `byte ${at}, ${args}`).not.toContain("has a bug");
        if (code === 0) expect(out, `byte ${at}, ${args}`).toBe(wanted[index].out);
        failed ||= code !== wanted[index].code;
      }
      const { code, err } = await copy.run(["verify"]);
      expect(err, `byte ${at}`).not.toContain("has a bug");
      if (failed) expect(code, `byte ${at}`).not.toBe(0);
      if (code !== 0) noticed++;
    }
    expect(noticed).toBeGreaterThan(75);
  },
);

it("names the files and versions that damage affects", async () => {
  const box = history();
  expect(verify(box.repository)).toEqual({ versions: 5, files: 6, damage: [] });
  const database = new Database(box.path(".xvc/store.db"));
  database.exec("UPDATE pages SET data = x'00' WHERE document = 1 AND birth = 2").close();
  expect(await box.xvc("verify")).toMatchInlineSnapshot(`
    "damaged: a.xml at HASH, HASH, HASH: a stored number is cut short
    [exit 1]"
  `);
  expect(await box.xvc("cat", "a.xml@v3")).toMatchInlineSnapshot(`
    "error: the repository is damaged: a stored number is cut short
    hint: \`xvc verify\` names the files and versions that are affected
    [exit 2]"
  `);
  expect((await box.run(["cat", "a.xml@v1"])).code).toBe(0);
});

it.each([
  ["a lost file row", "DELETE FROM files WHERE path = 'b.txt' AND mode IS NULL"],
  ["a lost version", "DELETE FROM versions WHERE id = 2"],
  ["a lost epoch point", "UPDATE versions SET epoch = 0"],
  ["a misplaced branch", "UPDATE lines SET fork = fork + 1 WHERE parent > 0"],
  ["a rewritten message", "UPDATE versions SET message = x'41' WHERE id = 1"],
])("finds %s", (_name, sql) => {
  const box = history();
  box.repository.store.execute(sql);
  expect(verify(box.repository).damage).not.toEqual([]);
});
