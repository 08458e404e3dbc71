// A commit matches only the middle of an edited page. The rows must be those that matching the whole file gives.
import { expect, it } from "vitest";
import { NO_RULES, Rules } from "../../src/formats/rules.js";
import { readFile, verify } from "../../src/index.js";
import { resolveFile } from "../../src/repository/names/revisions.js";
import { smallestExcerpt } from "../../src/store/excerpts/excerpt.js";
import { alignPages } from "../../src/store/excerpts/page-alignment.js";
import { pagesOf } from "../../src/store/pages/page-reader.js";
import { bufferSource } from "../../src/util/byte-source.js";
import { errorOf, Sandbox } from "../support/sandbox.js";
import { writeText } from "../support/write-text.js";

const WORDS = "some words that fill the line, and é ".repeat(4);
const entry = (at) => `\n    <entry id="e${at}" kind="k"><!-- ${at} --><text>${at} ${WORDS}</text><flag/></entry>`;
const section = (at) =>
  `\n  <section id="s${at}" role="code">${Array.from({ length: 100 }, (_, index) => entry(100 * at + index)).join("")}\n  </section>`;
const BEFORE = `<book>${Array.from({ length: 16 }, (_, at) => section(at)).join("")}\n</book>\n`;

function started(before = BEFORE) {
  const { repository } = new Sandbox();
  const { store } = repository;
  const { version } = writeText(store, [], before);
  const { file } = resolveFile(store, "a.xml", version.hash);
  return { repository, store, version, file, headers: pagesOf(store, file) };
}

/** The changes and the pages, whose hashes cover their labels and births. */
function committed(text, whole, rules = NO_RULES) {
  const { repository, store, version: parent } = started();
  const { version, changes } = writeText(store, [parent], text, { rules, whole });
  expect(readFile(repository, "a.xml", version.hash).toString() === text).toBe(true);
  expect(verify(repository).damage).toEqual([]);
  const pages = pagesOf(store, resolveFile(store, "a.xml", version.hash).file);
  return { changes, pages: pages.map(({ key, hash, floor, newlines }) => [key, hash, floor, newlines]) };
}

function excerptBytes(text, before = BEFORE) {
  const { store, file, headers } = started(before);
  const replacements = alignPages(store, headers, bufferSource(Buffer.from(text)));
  return smallestExcerpt({ store, file, headers, rules: NO_RULES }, replacements).matching.b.bytes.length;
}

/** The entry in which the third page ends. */
function entryAtPageEnd() {
  const end = started()
    .headers.slice(0, 3)
    .reduce((sum, { size }) => sum + size, 0);
  return Number(
    [
      ...Buffer.from(BEFORE)
        .toString("utf8", 0, end)
        .matchAll(/id="e(\d+)"/g),
    ].at(-1)[1],
  );
}

const EDITS = {
  "a changed text": (at) => BEFORE.replace(`<text>${at} `, `<text>${at} new `),
  "a new attribute": (at) => BEFORE.replace(`id="e${at}"`, `id="e${at}" new="1"`),
  "an insertion": (at) => BEFORE.replace(entry(at), `${entry(at)}<new/>`),
  "a deletion": (at) => BEFORE.replace(entry(at), ""),
  "a move": (at) => BEFORE.replace(entry(at), "").replace(entry(at + 3), entry(at + 3) + entry(at)),
  "a new comment around an element": (at) => BEFORE.replace(new RegExp(`<text>${at} .*?</text>`), "<!--$&-->"),
};

it.each(Object.entries(EDITS))("stores %s the same, within a page and at its end", (_name, edit) => {
  for (const at of [700, 650, entryAtPageEnd()]) {
    expect(committed(edit(at), false), `entry ${at}`).toEqual(committed(edit(at), true));
    expect(excerptBytes(edit(at)), `entry ${at}`).toBeLessThan(40_000);
  }
});

it("lets a rule see the attributes of a start tag that was set aside", () => {
  const rules = new Rules({ verbatim: ["section[@role='code']/entry"] });
  const text = BEFORE.replace("<!-- 690 -->", "<!-- 690 --> ");
  const found = committed(text, false, rules);
  expect(found).toEqual(committed(text, true, rules));
  expect([found, committed(text, false)].map(({ changes }) => changes[0].nodes.updated)).toEqual([1, 0]);
});

it("keeps the other edits short where a long comment fills the end of one page", () => {
  const before = BEFORE.replace("<!-- 100 -->", `<!--${"long ".repeat(10_000)}-->`);
  const after = before.replace(/<text>(99|550|1200) /g, "$&new ");
  expect(excerptBytes(after, before)).toBeLessThan(180_000);
});

it("splits a page that an insertion has doubled", () => {
  const text = BEFORE.replace(entry(650), entry(650) + "<new>more</new>".repeat(6000));
  const found = committed(text, false);
  expect(found).toEqual(committed(text, true));
  expect(found.pages).toHaveLength(started().headers.length + 1);
});

it.each([
  ["an end tag that was set aside", BEFORE.replace('<section id="s6"', '<part id="s6"'), /<\/section> closes <part>/],
  ["a comment that does not end", BEFORE.replace("<!-- 650 -->", "<!-- 650 "), /comment/],
])("refuses a fault that shows only at %s", (_name, text, message) => {
  const { store, version } = started();
  expect(errorOf(() => writeText(store, [version], text)).message).toMatch(message);
});
