import { copyFileSync } from "node:fs";
import { expect, it } from "vitest";
import { gc, openRepository, readFile, verify } from "../../src/index.js";
import { Random } from "../support/random-xml.js";
import { Folder, Sandbox } from "../support/sandbox.js";

const layout = ({ store }) => ["page_size", "journal_mode"].map((name) => store.column(`PRAGMA ${name}`)[0]);

function smallRepository() {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a/>" });
  return box;
}

function withOpened(folder, use) {
  const repository = openRepository(folder);
  try {
    return use(repository);
  } finally {
    repository.close();
  }
}

it("gives a small store small SQLite pages, and large ones again once it has grown", () => {
  const [box, random] = [smallRepository(), new Random(4)];
  const layouts = [layout(box.repository)];
  gc(box.repository);
  layouts.push(layout(box.repository));
  const noise = Buffer.from(Uint32Array.from({ length: 2_200_000 }, () => random.below(2 ** 32)).buffer);
  box.commit({ "noise.bin": noise });
  gc(box.repository);
  expect([...layouts, layout(box.repository)]).toEqual([
    [4096, "wal"],
    [1024, "wal"],
    [4096, "wal"],
  ]);
  expect([readFile(box.repository, "noise.bin").equals(noise), verify(box.repository).damage]).toEqual([true, []]);
});

it("keeps the size, and does not wait, while another reader has the store open", () => {
  const box = smallRepository();
  withOpened(box.root, (other) => {
    gc(box.repository);
    expect([layout(box.repository), readFile(other, "a.xml").toString()]).toEqual([[4096, "wal"], "<a/>"]);
  });
});

it("takes back a rewrite that was cut short, and returns to the write-ahead log", () => {
  const box = smallRepository();
  const { store } = box.repository;
  const left = new Folder({ ".xvc/.gitignore": "*" });
  store.execute("PRAGMA journal_mode = DELETE");
  store.write(() => {
    // With next to no cache, the changes reach the file before the transaction ends.
    store.execute("PRAGMA cache_size = 1; DELETE FROM pages; INSERT INTO saved VALUES ('x', 0, zeroblob(500000))");
    for (const name of [".xvc/store.db", ".xvc/store.db-journal"]) copyFileSync(box.path(name), left.path(name));
  });
  const found = withOpened(left.root, (repository) => [readFile(repository, "a.xml").toString(), layout(repository)]);
  expect(found).toEqual(["<a/>", [4096, "wal"]]);
});
