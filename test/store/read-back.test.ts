// A commit reads its rows back before it counts. A trigger stands in here for whatever might store other rows than were meant.
import { expect, it } from "vitest";
import { log, verify } from "../../src/index.js";
import { records } from "../support/random-xml.js";
import { Sandbox } from "../support/sandbox.js";

const NEW_PAGE = "WHERE id = NEW.id";
const FAULTS = [
  ["a file's row is altered", "AFTER INSERT ON files", "UPDATE files SET size = size + 1 WHERE birth = NEW.birth"],
  ["a file's row is lost", "BEFORE INSERT ON files", "SELECT RAISE(IGNORE) WHERE NEW.path = 'a.xml'"],
  ["a deletion is lost", "BEFORE INSERT ON files", "SELECT RAISE(IGNORE) WHERE NEW.mode IS NULL"],
  ["a page's data is altered", "AFTER INSERT ON pages", `UPDATE pages SET data = x'0000' ${NEW_PAGE}`],
  ["a page's lines are miscounted", "AFTER INSERT ON pages", `UPDATE pages SET newlines = newlines + 1 ${NEW_PAGE}`],
  ...["a", "z"].map((key) => [
    `a stray page ${key} appears`,
    "AFTER INSERT ON pages",
    `INSERT OR IGNORE INTO pages SELECT NULL, document, '${key}', line, birth, chain, size, newlines, floor, hash, data
      FROM pages ${NEW_PAGE}`,
  ]),
];

for (const [size, count] of [
  ["one page", 10],
  ["several pages", 4000],
]) {
  it.each(FAULTS)(`commits nothing of ${size} where %s`, (_name, when, statement) => {
    const box = new Sandbox();
    box.commit({ "a.xml": records(count), "b.txt": "b" });
    box.repository.store.execute(`CREATE TEMP TRIGGER fault ${when} BEGIN ${statement}; END`);
    const changes = { "a.xml": records(count, (index) => (index === 5 ? "edited" : `value ${index}`)), "b.txt": null };
    expect(() => box.commit(changes)).toThrow(/damaged/);
    expect([log(box.repository).length, verify(box.repository).damage]).toEqual([1, []]);
  });
}
