import { readdirSync } from "node:fs";
import { deflateRawSync, gunzipSync, gzipSync, inflateRawSync } from "node:zlib";
import { strFromU8, unzipSync } from "fflate";
import { expect, test } from "vitest";
import { mergeFile } from "../../src/index.js";
import { docx, zip } from "../support/office-files.mjs";
import { Folder, Sandbox } from "../support/sandbox.js";

const chapter = (first, second) => `<html><p id="a">${first}</p><p id="b">${second}</p></html>`;
const book = (first, second, more = {}) =>
  zip({ mimetype: "application/epub+zip", "text/one.xhtml": chapter(first, second), ...more });

test("a package is compared, read, blamed, queried and searched by its parts", async () => {
  const box = new Sandbox();
  box.commit({ "b.epub": book("Dawn", "Dusk") }, { message: "first" });
  box.commit({ "b.epub": book("Dawn", "Night", { "style.css": "p {}\n" }) }, { message: "second" });
  expect(await box.xvc("diff", "v1", "v2")).toMatchInlineSnapshot(`
    "b.epub/text/one.xhtml  v1 → v2
    ~ /html/p[@id='b']  Dusk → Night  line 1

    b.epub/style.css  v1 → v2
    + (file)  added
         1 + p {}"
  `);
  expect(await box.json("diff", "v1", "v2")).toContainEqual(
    expect.objectContaining({ file: "b.epub", part: "text/one.xhtml" }),
  );
  expect(await box.xvc("diff", "v1", "v2", "--html")).toContain("<ins>Night</ins>");
  expect(await box.xvc("cat", "b.epub/text/one.xhtml@v1")).toBe(chapter("Dawn", "Dusk"));
  expect(await box.xvc("blame", "b.epub/text/one.xhtml")).toMatchInlineSnapshot(`
    "v1 Tester   DATE 1 <html>
    v1 Tester   DATE 1  <p id="a">Dawn</p>
    v2 Tester   DATE 1  <p id="b">Night</p>
    v1 Tester   DATE 1 </html>"
  `);
  expect(await box.xvc("query", "//p[@id='b']")).toMatchInlineSnapshot(`"<p id="b">Night</p>"`);
  expect(await box.xvc("search", "night")).toMatchInlineSnapshot(`
    "b.epub/text/one.xhtml  /html/p[2]
      [Night]"
  `);
});

test("a package is merged by its parts, and a conflict leaves ours without markers", () => {
  const part = ({ content }) => strFromU8(unzipSync(content)["text/one.xhtml"]);
  const clean = mergeFile(book("Noon", "Dusk"), book("Dawn", "Dusk"), book("Dawn", "Night"), { name: "b.epub" });
  expect([part(clean), clean.conflicts]).toEqual([chapter("Noon", "Night"), []]);
  expect(clean.content.toString("latin1", 30, 58)).toBe("mimetypeapplication/epub+zip");
  const clash = mergeFile(book("Noon", "Dusk"), book("Dawn", "Dusk"), book("Morn", "Night"), { name: "b.epub" });
  expect(part(clash)).toBe(chapter("Noon", "Night"));
  expect(clash.conflicts).toMatchObject([{ part: "text/one.xhtml", xpath: expect.stringContaining("p[@id='a']") }]);
});

const SIDES = [
  ["Noon", "Dusk"],
  ["Dawn", "Dusk"],
  ["Dawn", "Night"],
];

test("a gzipped document is merged, and stays gzipped", () => {
  const { content } = mergeFile(...SIDES.map((side) => gzipSync(chapter(...side))), { name: "page.xml.gz" });
  expect(gunzipSync(content).toString()).toBe(chapter("Noon", "Night"));
});

test("draw.io's compressed pages are compared and merged, and stay compressed", async () => {
  const model = (first, second) =>
    `<mxGraphModel><root><mxCell id="a" value="${first}"/><mxCell id="b" value="${second}"/></root></mxGraphModel>`;
  const drawing = (side) =>
    Buffer.from(
      `<mxfile><diagram id="p">${deflateRawSync(encodeURIComponent(model(...side))).toString("base64")}</diagram></mxfile>`,
    );
  const [ours, base, theirs] = SIDES.map(drawing);
  const [, page] = /<diagram id="p">(.*)<\/diagram>/.exec(
    mergeFile(ours, base, theirs, { name: "d.drawio" }).content.toString(),
  );
  expect(decodeURIComponent(inflateRawSync(Buffer.from(page, "base64")).toString())).toBe(model("Noon", "Night"));
  const box = new Sandbox();
  box.commit({ "d.drawio": base });
  box.commit({ "d.drawio": ours });
  expect(await box.xvc("diff", "v1", "v2")).toMatchInlineSnapshot(`
    "d.drawio  v1 → v2
    ~ /mxfile/diagram[@id='p']/mxGraphModel/root/mxCell[@id='a']/@value  Dawn → Noon  line 1"
  `);
  expect(await box.xvc("query", "//mxCell/@value", "d.drawio")).toMatchInlineSnapshot(`
    "value="Noon"
    value="Dusk""
  `);
});

test("a document that opens with many comments is not taken for a diagram", () => {
  const sides = SIDES.map((side) => Buffer.from("<!-- remark -->\n".repeat(100) + chapter(...side)));
  expect(mergeFile(...sides).content.toString()).toContain(chapter("Noon", "Night"));
});

/** Changes the entry of the last part in a zip's directory. */
function withEntry(bytes, change) {
  const copy = Buffer.from(bytes);
  change(copy.subarray(copy.lastIndexOf("PK\x01\x02", undefined, "latin1")));
  return copy;
}

const SOUND = docx(["Hello"]);
const UNREADABLE = {
  "cut short": SOUND.subarray(0, -40),
  "with a wrong checksum": withEntry(SOUND, (entry) => entry.writeUInt32LE(1, 16)),
  "with an encrypted part": withEntry(SOUND, (entry) => entry.writeUInt16LE(1, 8)),
  "encrypted by Word": Buffer.concat([
    Buffer.from("d0cf11e0a1b11ae1", "hex"),
    Buffer.alloc(600),
    Buffer.from("EncryptedPackage", "utf16le"),
  ]),
  "that unpacks to a gigabyte": withEntry(zip({ "a.xml": "<a/>" }, { level: 0 }), (entry) =>
    entry.writeUInt32LE(1e9, 24),
  ),
  "with a part outside it": docx(["Hello"], { parts: { "../out.xml": "<a/>" } }),
  "that understates its size": withEntry(SOUND, (entry) => entry.writeUInt32LE(10, 24)),
  "with too many parts": zip(Object.fromEntries(Array.from({ length: 10_001 }, (_, at) => [`${at}.xml`, "<a/>"])), {
    level: 0,
  }),
};

test("a package that cannot be read is binary, with one line that says why", async () => {
  const reasons = {};
  for (const [name, bytes] of Object.entries(UNREADABLE)) {
    const { out, err } = await new Folder({ "a.docx": SOUND, "b.docx": bytes }).run(["diff", "a.docx", "b.docx"]);
    expect(out).toContain("binary content differs");
    reasons[name] = err.trimEnd();
    const ours = docx(["Hello there"]);
    expect(mergeFile(ours, SOUND, bytes, { name: "a.docx" })).toMatchObject({
      content: ours,
      conflicts: [{ xpath: "/" }],
    });
  }
  expect(reasons).toMatchInlineSnapshot(`
    {
      "cut short": "warning: b.docx is treated as binary, since it is damaged (invalid zip data)",
      "encrypted by Word": "warning: b.docx is treated as binary, since it is encrypted",
      "that understates its size": "warning: b.docx is treated as binary, since its part word/styles.xml is damaged",
      "that unpacks to a gigabyte": "warning: b.docx is treated as binary, since it unpacks to more than the limit of 400 MB",
      "with a part outside it": "warning: b.docx is treated as binary, since the name of its part ../out.xml leads outside it",
      "with a wrong checksum": "warning: b.docx is treated as binary, since its part word/styles.xml is damaged",
      "with an encrypted part": "warning: b.docx is treated as binary, since it is encrypted",
      "with too many parts": "warning: b.docx is treated as binary, since it has more than the limit of 10000 parts",
    }
  `);
});

test("a part's name never becomes a path, nor a command to the terminal", async () => {
  const box = new Sandbox();
  const names = ["out.xml", "/abs.xml", "\x1b[2J.xml"];
  for (const word of ["one", "two"])
    box.commit({
      "in/b.epub": book("Dawn", "Dusk", Object.fromEntries(names.map((name) => [name, `<a>${word}</a>`]))),
    });
  for (const command of ["diff v1 v2", "search two", "query /a"]) {
    const { out } = await box.run(command.split(" "), { terminal: true });
    expect(out).toContain("\\x1b[2J.xml");
  }
  expect([readdirSync(box.root).sort(), readdirSync(box.path("in"))]).toEqual([[".xvc", "in"], ["b.epub"]]);
});
