// Every parser gets seeded mutations of good input, and must give a result or a typed error.
import { expect, it } from "vitest";
import { parseRules } from "../../src/formats/read-rules.js";
import { applyPatch, diffBytes, importGit, log, mergeFile, query, readFile, XvcError } from "../../src/index.js";
import { decodeChange, decodeWhole, encodeChange, plainRow } from "../../src/store/pages/page-codec.js";
import { pageEvents } from "../../src/store/pages/page-events.js";
import { loadPage } from "../../src/store/pages/page-reader.js";
import { Random } from "../support/random-xml.js";
import { Sandbox } from "../support/sandbox.js";

const DOCUMENT = `<?xml version="1.0"?>\n<r xmlns:p="u" a='1'>\n <p:e id="x" /><t>one &amp; two<![CDATA[<]]></t><!--c--><?i d?></r>\n`;
const DOCTYPE = `<!DOCTYPE r PUBLIC "p" 's' [<!ENTITY e "a&#60;"><!ELEMENT r (a|(b,c)*)+><!ATTLIST r a (x|y) "x"><!--]--><?p?>%q;]><r>&e;</r>`;
const PATCH = `<diff xmlns:q="u"><add sel="r/q:e[@id='x']" type="@b">2</add><replace sel="/r/t[1]/text()">x</replace><remove sel="r/q:e" ws="before"/><add sel="r" pos="prepend"><n/></add></diff>`;
const STREAM =
  'blob\nmark :1\ndata 4\n<a/>\ncommit refs/heads/b\nmark :2\nauthor A <a> 1 +0100\ncommitter C <c> 2 -0100\ndata 1\nm\nM 100644 :1 "a\\040.xml"\n\n' +
  'commit refs/heads/b\nmark :3\ncommitter C <c> 3 +0000\ndata <<E\nm\nE\nfrom :2\nR "a .xml" b.xml\nC b.xml c/d\nD c\n\ntag t\nfrom :3\ndata 0\n';

function mutated(random, original) {
  const bytes = [...Buffer.from(original)];
  for (let count = 1 + random.below(3); count > 0; count--) {
    const [at, other] = [random.below(bytes.length), random.below(bytes.length)];
    const pieces = [
      [],
      [random.below(256)],
      [random.pick([...Buffer.from("<>&\"'/[]:-%\n 0")])],
      bytes.slice(other, other + random.below(12)),
    ];
    bytes.splice(at, random.pick([0, 1, 1, random.below(8)]), ...random.pick(pieces));
  }
  return Buffer.from(bytes);
}

function expectResultOrTypedError(original, rounds, parse) {
  const random = new Random(rounds);
  let results = 0;
  for (let round = 0; round < rounds; round++) {
    const input = mutated(random, original);
    try {
      parse(input);
      results++;
    } catch (error) {
      expect(error, `${error.stack}\nfor ${JSON.stringify(input.toString("latin1"))}`).toBeInstanceOf(XvcError);
    }
  }
  expect(results).toBeGreaterThan(0);
}

it.each([DOCUMENT, DOCTYPE])("tag slicing and the DOCTYPE, through commit, diff and merge", (original) => {
  const box = new Sandbox();
  box.repository.store.execute("PRAGMA synchronous = OFF");
  const [base, other] = [Buffer.from(original), Buffer.from(original.replace("</r>", "<z/></r>"))];
  expectResultOrTypedError(original, 500, (input) => {
    diffBytes(base, input, "a.xml", { exact: true });
    mergeFile(input, base, other);
    box.commit({ "a.xml": input }, { raw: true });
    expect(readFile(box.repository, "a.xml")).toEqual(input);
  });
});

it("page decoding", () => {
  const box = new Sandbox();
  box.commit({ "a.xml": DOCUMENT });
  const { store } = box.repository;
  const page = loadPage(store, store.get("SELECT *, lower(hex(hash)) AS hash FROM pages"));
  const whole = plainRow(Buffer.concat([Buffer.of(page.structure.length), page.structure, page.source]));
  const change = encodeChange(page, { ...page, source: Buffer.from(DOCUMENT.replace("one", "three")) });
  expectResultOrTypedError(whole, 2000, (input) => pageEvents(decodeWhole(input, 100), "utf-8", true));
  expectResultOrTypedError(change, 2000, (input) => pageEvents(decodeChange(input, page), "utf-8", true));
});

it("revisions and XPath", () => {
  const box = new Sandbox();
  for (const text of ["<r/>", DOCUMENT]) box.commit({ "a.xml": text });
  expectResultOrTypedError("main:v2~1^0..HEAD", 1000, (input) => log(box.repository, { revision: input.toString() }));
  expectResultOrTypedError("//r[@a='1' and not(t)]/p:e[2]|//t/text()", 400, (input) =>
    query(box.repository, input.toString()),
  );
});

it("patches", () => {
  expectResultOrTypedError(PATCH, 3000, (input) => applyPatch(Buffer.from(DOCUMENT), input));
});

it("git streams", () => {
  const box = new Sandbox();
  box.repository.store.execute("PRAGMA synchronous = OFF");
  expectResultOrTypedError(STREAM, 1000, (input) => importGit(box.repository, input));
});

it("the rules file", () => {
  expectResultOrTypedError('{"*.xml":{"keys":{"a":["@b"]},"ignore":["//c"],"unordered":[]}}', 1500, (input) =>
    parseRules(input)("a.xml"),
  );
});
