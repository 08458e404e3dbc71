// Every fast path is held to the result of the plain one.

import { describe, expect, it } from "vitest";
import { commit, nodeLog, readFile, streamFile, verify } from "../../src/index.js";
import { resolveFile } from "../../src/repository/names/revisions.js";
import { readMarkedTree } from "../../src/store/read/marked-tree.js";
import { sha256 } from "../../src/util/hash.js";
import { Random } from "../support/random-xml.js";
import { errorOf, Sandbox } from "../support/sandbox.js";
import { writeText } from "../support/write-text.js";

const PROSE = "lorem ipsum dolor ".repeat(60);
const item = (at) =>
  `\n  <item id="i${at}"\n    note="a\n    b">\n    <!-- one\n    two -->\n    <p>${PROSE}\n      <b>${at}</b>\n      <i/></p><![CDATA[x  y]]>\n  </item>`;
const LARGE = `<!DOCTYPE r>\n<r>${Array.from({ length: 15_000 }, (_, at) => item(at)).join("")}\n</r>\n`;

/** What is stored for each of the texts, as one file's versions. */
function stored(texts, whole) {
  const { repository } = new Sandbox();
  let parents = [];
  return texts.map((text) => {
    const { version, changes } = writeText(repository.store, parents, text, { whole });
    parents = [version];
    const { tree, codes, births } = readMarkedTree(
      repository.store,
      resolveFile(repository.store, "a.xml", version.hash).file,
    );
    expect(tree.bytes.toString() === text).toBe(true);
    const labels = codes.filter((_code, event) => tree.kinds[event] !== 3);
    return { hash: version.hash, changes, marks: sha256(JSON.stringify([labels, [...births]])) };
  });
}

describe("a large file", () => {
  it("is stored with the same labels and births when it is new, edited and re-indented", () => {
    const edited = LARGE.replace(/<b>7[0-2]\d0<\/b>/g, "<b>edited</b><new/>");
    const tabbed = edited.replace(/\n +/g, (lead) => `\r\n${"\t".repeat(lead.length / 2)}`);
    const texts = [LARGE, edited, tabbed, tabbed.replaceAll("\t", " ").replace("<b>9000</b>", "")];
    expect(stored(texts, false)).toEqual(stored(texts, true));
  });

  it("streams to the same bytes, and damage to it is found", async () => {
    const box = new Sandbox();
    box.commit({ "a.xml": LARGE });
    box.commit({ "a.xml": LARGE.replace("<b>7000<", "<b>edited<") });
    const pieces = [];
    for await (const piece of streamFile(box.repository, "a.xml")) pieces.push(piece);
    const wanted = readFile(box.repository, "a.xml");
    expect([Buffer.concat(pieces).equals(wanted), (await box.run(["cat", "a.xml"])).bytes.equals(wanted)]).toEqual([
      true,
      true,
    ]);
    expect(verify(box.repository).damage).toEqual([]);
    const { store } = box.repository;
    expect(nodeLog(box.repository, "a.xml", "/r/item[@id='i7000']")).toEqual(
      nodeLog(box.repository, "a.xml", "/r/item[7001]"),
    );
    const [sound, neighbour] = store.column("SELECT data FROM pages WHERE id IN (40, 41)");
    for (const data of [Buffer.from(sound).fill(7, 300, 301), neighbour, sound.subarray(0, -1)]) {
      store.run("UPDATE pages SET data = ? WHERE id = 40", data);
      expect(await box.run(["cat", "a.xml"])).toMatchObject({ code: 2, err: expect.stringContaining("damaged") });
    }
  });

  it.each([
    [LARGE.replace("<b>7000</b>", "<b>7000</c>"), /^a\.xml:\d+:\d+: <\/c> closes <b>/],
    [LARGE.slice(0, -3), /the file ends inside/],
  ])("is refused with the place of its fault (%#)", (text, message) => {
    const box = new Sandbox();
    box.write({ "a.xml": text });
    expect(errorOf(() => commit(box.repository, { paths: ["a.xml"] })).message).toMatch(message);
  });
});

it("lists a node's versions as a comparison of every version does, within a page and across pages", () => {
  const [box, random] = [new Sandbox(), new Random(2)];
  const sections = [3, 150, 3, 3].map((count) => Array.from({ length: count }, (_, at) => `<p n="${at}">${PROSE}</p>`));
  const wanted = sections.map(() => [1]);
  for (let version = 1; version <= 40; version++) {
    if (version > 1) {
      const section = random.below(sections.length);
      const items = sections[section];
      const removes = items.length > 2 && random.below(2) === 0;
      items.splice(random.below(items.length), Number(removes), ...(removes ? [] : [`<q v="${version}"/>`]));
      wanted[section].unshift(version);
    }
    box.commit({
      "a.xml": `<r>${sections.map((items, at) => `<s id="s${at}">${items.join("\n")}</s>`).join("\n")}</r>`,
    });
  }
  const found = sections.map((_items, at) =>
    nodeLog(box.repository, "a.xml", `//s[@id='s${at}']`).map(({ version }) => version),
  );
  expect(found).toEqual(wanted);
});

it("finds a keyed node by the pages that spell its key, however the key is written", () => {
  const filler = Array.from({ length: 400 }, (_, at) => `<p n="${at}">${PROSE}</p>`).join("\n");
  const spellings = [
    ["", '<b id="k1">V</b>'],
    ["", "<b id='k1'>V</b>"],
    ["", `<b other="k1" id\n=${" ".repeat(300)}"k1">V</b>`],
    ["", '<b id="k&#49;">V</b>'],
    ['<!DOCTYPE a [<!ENTITY key "k1">]>', '<b id="&key;">V</b>'],
    ['<!DOCTYPE a [<!ATTLIST b id CDATA "k1">]>', "<b>V</b>"],
  ];
  for (const [doctype, node] of spellings) {
    const box = new Sandbox();
    for (const value of ["1", "2"]) {
      const text = `${doctype}<a>${filler}${node.replace("V", value)}${filler}<b id="k2">0</b></a>`;
      box.commit({ "a.xml": text }, { message: value });
    }
    expect(
      nodeLog(box.repository, "a.xml", "//b[@id='k1']").map(({ message }) => message),
      node,
    ).toEqual(["2", "1"]);
  }
});
