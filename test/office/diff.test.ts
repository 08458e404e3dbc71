import { expect, test } from "vitest";
import { docx, odp, ods, odt, png, pptx, run, wordPicture, xlsx } from "../support/office-files.mjs";
import { Folder } from "../support/sandbox.js";

async function diff(extension, before, after, ...flags) {
  const [old, now] = [`a.${extension}`, `b.${extension}`];
  const shown = await new Folder({ [old]: before, [now]: after }).xvc("diff", old, now, ...flags);
  return shown.replace(`${old} → ${now}\n`, "");
}

const TEXT = ["# Care", "Oil the chain every month.", "# Storage", "Keep it dry."];

test.for(Object.entries({ docx, odt }))("%s: paragraphs are told under their headings", async ([extension, make]) => {
  const after = ["# Care", "Oil the chain every week.", "# Storage", "Hang it by the frame.", "Keep it dry."];
  expect(await diff(extension, make(TEXT), make(after))).toBe(
    "~ Care › paragraph 1  Oil the chain every [-month-]{+week+}.\n+ Storage › paragraph 1  Hang it by the frame.",
  );
});

test("what Word changes by saving is shown only under --exact", async () => {
  const split = `${run("Oil the ch")}<w:proofErr w:type="spellStart"/>${run("ain every month.")}<w:bookmarkStart w:id="0" w:name="_GoBack"/><w:bookmarkEnd w:id="0"/>`;
  const [before, after] = [docx(TEXT), docx(TEXT.with(1, split), { save: "00B2" })];
  expect(await diff("docx", before, after)).toMatchInlineSnapshot(
    `"a.docx → b.docx  saved again, with the same content"`,
  );
  expect(await diff("docx", before, after, "--exact")).toMatch(/b\.docx\/word\/document\.xml.*00B2/s);
});

test("LibreOffice's numbering of styles and its choice of units are no change", async () => {
  const text = (style) => [`<text:span text:style-name="${style}">Wide</text:span>`];
  const before = odt(text("T1"), ['fo:letter-spacing="2.54mm"']);
  const after = odt(text("T2"), ['fo:font-weight="bold"', 'fo:letter-spacing="0.1in"']);
  expect(await diff("odt", before, after, "--json")).toBe("[]");
});

test("one change of format to several paragraphs takes one line", async () => {
  const lines = ["One", "Two", "Three"];
  const large = lines.map((text) => run(text, '<w:sz w:val="28"/>'));
  expect(await diff("docx", docx(["# List", ...lines]), docx(["# List", ...large]))).toMatchInlineSnapshot(
    `"~ List › paragraph 1, paragraph 2, paragraph 3  format: {+size 14 pt+}"`,
  );
});

test("a picture that was replaced is told", async () => {
  const withPicture = (tag) =>
    docx([wordPicture("rId2")], { links: [["image", "media/a.png"]], parts: { "word/media/a.png": png(tag) } });
  expect(await diff("docx", withPicture("old"), withPicture("new"))).toMatchInlineSnapshot(
    `"~ paragraph 1 › picture "Logo"  format: [-image f881263-] {+image c87da10+}"`,
  );
});

const ROWS = [
  ["Item", "Count", "Price"],
  ["Bolt", 2, 5],
  ["Nut", 3, 7],
  ["Pin", 4, 9],
];

test.for(Object.entries({ xlsx, ods }))(
  "%s: an inserted row is one change, and a cell has its address",
  async ([extension, make]) => {
    const after = [ROWS[0], ["Washer", 1, 4], ROWS[1], ROWS[2], ["Pin", 4, "=C3*2"]];
    const formula = extension === "ods" ? "[.C3]*2" : "C3*2";
    expect(await diff(extension, make(ROWS), make(after))).toBe(
      `+ Prices!2  Washer | 1 | 4\n~ Prices!C5  [-9-]{+=${formula} → 0+}`,
    );
  },
);

test("an inserted column is one change", async () => {
  const after = ROWS.map((row, at) => row.toSpliced(1, 0, `Size ${at}`));
  expect(await diff("xlsx", xlsx(ROWS), xlsx(after))).toMatchInlineSnapshot(
    `"+ Prices!B:B  Size 0 | Size 1 | Size 2 | Size 3"`,
  );
});

test("a deleted column is one change, beside an edit to another", async () => {
  const after = ROWS.with(1, ["Bolt", 2, 6]).map((row) => [row[0], row[2], row[0] + row[0]]);
  const before = ROWS.map((row) => [...row, row[0] + row[0]]);
  expect(await diff("xlsx", xlsx(before), xlsx(after))).toMatchInlineSnapshot(`
    "- Prices!B:B  Count | 2 | 3 | 4
    ~ Prices!B2  [-5-]{+6+}"
  `);
});

test("a stray cell far below the rest is one change", async () => {
  const far = [...ROWS, ...Array.from({ length: 50_000 }, () => []), ["Stray"]];
  expect(await diff("xlsx", xlsx(ROWS), xlsx(far))).toBe("+ Prices!50005  Stray");
});

test.for(Object.entries({ pptx, odp }))("%s: a new slide does not change those after it", async ([extension, make]) => {
  const slides = [
    [1, "Welcome"],
    [2, "Questions"],
  ];
  expect(await diff(extension, make(slides), make([[3, "Agenda"], ...slides]))).toBe("+ slide 1  Agenda");
});

test("a change names its part and its place in JSON", async () => {
  const changes = await diff("xlsx", xlsx(ROWS), xlsx(ROWS.with(1, ["Bolt", 2, 6])), "--json");
  expect(JSON.parse(changes.replace(/\[exit 1\]$/, ""))).toMatchInlineSnapshot(`
    [
      {
        "after": "6",
        "before": "5",
        "file": "b.xlsx",
        "line": 1,
        "node": "text",
        "op": "update",
        "part": "xl/worksheets/sheet1.xml",
        "place": "Prices!C2",
        "xpath": "/workbook/sheet[@name='Prices']/row[2]/cell[3]",
      },
    ]
  `);
});

test("the page reads like the document, and its words stay text", async () => {
  const page = await diff("docx", docx(TEXT), docx(TEXT.with(3, "Keep it &lt;script&gt; dry.")), "--html");
  expect(page).toMatch(/role="heading"[^>]*>Storage</);
  expect(page).toContain("Keep it <ins>&lt;script&gt; </ins>dry.");
  expect(page).not.toContain("<script>");
});

test("the page of a workbook is a grid", async () => {
  const page = await diff("xlsx", xlsx(ROWS), xlsx(ROWS.with(2, ["Nut", 3, 8])), "--html");
  expect(page).toMatch(/<th>3<\/th><td[^>]*>Nut<\/td><td[^>]*>3<\/td><td class="changed"><del>7<\/del><ins>8<\/ins>/);
});
