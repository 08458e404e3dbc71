import { expect, it } from "vitest";
import { events } from "../../src/index.js";
import { Sandbox } from "../support/sandbox.js";
import { SAVED_FORMS } from "../support/saved-forms.js";

const SHELF = `<shelf>
  <!-- two
       lines -->
  <book id="a"
        lang="en"><title>One</title></book>
  <book id="b">
    <title>Two
      lines</title>
  </book>
  <box/>
</shelf>
`;

function history(...texts) {
  const box = new Sandbox();
  return texts.map((text) => {
    box.commit({ "a.xml": text }, { raw: true });
    return [...events(box.repository, "a.xml")];
  });
}

const identities = (rows) => rows.map(({ id, birth }) => [id, birth]);
const bornIn = (rows, version) => rows.filter(({ birth }) => birth === version).map(({ property }) => property);

it.each([
  ["re-indented", SHELF.replace(/^ +/gm, "\t")],
  ["given other line ends", SHELF.replaceAll("\n", "\r\n")],
  ["put on one line", SHELF.replace(/>\s+</g, "><")],
  ["re-quoted", SHELF.replaceAll('"', "'").replace("<box/>", "<box></box>")],
])("every node keeps its id and birth when the file is %s", (_name, text) => {
  const [before, after] = history(SHELF, text);
  expect(identities(after)).toEqual(identities(before));
});

it("gives new ids only to an inserted sibling", () => {
  const [before, after] = history(
    SHELF,
    SHELF.replace('<book id="b">', '<book id="c"><title>Three</title></book><book id="b">'),
  );
  expect(bornIn(after, 2)).toEqual(["book", 'id="c"', "title", "Three", "title", "book"]);
  expect(identities(after.filter(({ birth }) => birth === 1))).toEqual(identities(before));
});

it("gives an edited text a new birth under its old id", () => {
  const [before, after] = history(SHELF, SHELF.replace("One", "Uno"));
  expect(bornIn(after, 2)).toEqual(["Uno"]);
  expect(after.map(({ id }) => id)).toEqual(before.map(({ id }) => id));
});

it("gives a moved node a new label, and keeps its birth", () => {
  const book = /<book id="a".*?<\/book>/s.exec(SHELF)[0];
  const [before, after] = history(SHELF, SHELF.replace(book, "").replace("<box/>", `<box>${book}</box>`));
  const idOf = (rows) => rows.find(({ property }) => property === "One").id;
  expect(idOf(after)).not.toBe(idOf(before));
  expect(bornIn(after, 2)).toEqual([]);
});

it("counts whitespace as content in mixed content and under xml:space", () => {
  expect(bornIn(history("<p>a <b/> <i/></p>", "<p>a <b/><i/></p>")[1], 2)).toEqual(["i"]);
  expect(bornIn(history('<p xml:space="preserve">a b</p>', '<p xml:space="preserve">a  b</p>')[1], 2)).toEqual([
    "a  b",
  ]);
});

it("keeps ids and births across a malformed version", () => {
  const [before, , after] = history(SHELF, `${SHELF}<<<<<<<`, SHELF.replace("One", "Uno"));
  expect(bornIn(after, 3)).toEqual(["Uno"]);
  expect(after.map(({ id }) => id)).toEqual(before.map(({ id }) => id));
});

it("keeps them across a change of encoding", () => {
  const [before, after] = history(
    SAVED_FORMS["UTF-16LE"].bytes("x"),
    Buffer.from(SAVED_FORMS["UTF-16LE"].bytes("x").toString("utf16le").replace("UTF-16", "UTF-8")),
  );
  expect(identities(after)).toEqual(identities(before));
});
