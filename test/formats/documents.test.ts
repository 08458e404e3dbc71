import { describe } from "vitest";
import { mergesOf, putAfter } from "../support/merge-cases.js";

const rowsOf = (row, cell) => (text) =>
  text
    .split(" ")
    .map((cells) => `\n<${row}>${cells.replace(/([^,]+),?/g, `<${cell}>$1</${cell}>`)}</${row}>`)
    .join("");

describe.each([
  ["tables", "<html><table>", "tr", "td", "</table></html>"],
  ["docbook", "<book><tgroup><tbody>", "row", "entry", "</tbody></tgroup></book>"],
  [
    "dita",
    '<!DOCTYPE topic PUBLIC "-//OASIS//DTD DITA Topic//EN" "t.dtd"><topic><simpletable>',
    "strow",
    "stentry",
    "</simpletable></topic>",
  ],
  ["tei", "<TEI><table>", "row", "cell", "</table></TEI>"],
])("a table in %s", (_format, opening, row, cell, closing) => {
  const rows = rowsOf(row, cell);
  const old = "Web,yes,no Mail,no,no Time,no,yes";
  const to = (text) => [rows(old), rows(text)];
  const { clean, conflict } = mergesOf("page.xml", opening + rows(old) + closing);
  const swapped = to("Web,no,yes Mail,no,no Time,yes,no");
  clean(
    "adds a row beside an edit",
    to(`${old} Shell,no,no`),
    ["Web", "Site"],
    to("Site,yes,no Mail,no,no Time,no,yes Shell,no,no"),
  );
  clean(
    "adds a column beside an edit",
    to("Web,yes,no,80 Mail,no,no,25 Time,no,yes,37"),
    to("Web,yes,no Mail,no,no Time,no,soon"),
    to("Web,yes,no,80 Mail,no,no,25 Time,no,soon,37"),
  );
  conflict("adds no row in the old order of columns", swapped, to(`${old} Shell,yes,no`), "in every");
  conflict("edits no cell that looks unmoved", swapped, to("Web,yes,no Mail,yes,no Time,no,yes"), "in every");
});

describe("dita", () => {
  const { clean, conflict } = mergesOf(
    "guide.ditamap",
    '<map><keydef keys="product" href="p.dita"/><topicref href="a.dita" audience="admin"/></map>',
  );
  const topic = (name) => putAfter('"admin"/>', `<topicref href="${name}.dita"/>`);
  clean("keeps two new topics", topic("setup"), topic("faq"));
  clean("joins audiences", putAfter('"admin', " user"), putAfter('"admin', " guest"));
  conflict(
    "follows a key",
    ['"product"', '"tool"'],
    putAfter('"admin"/>', '<topicref keyref="product"/>'),
    'refers to "product"',
  );
});

describe("docbook", () => {
  const { clean, conflict } = mergesOf(
    "book.xml",
    '<book xmlns="http://docbook.org/ns/docbook" xmlns:xi="x"><chapter xml:id="one"><para>Start here.</para></chapter><xi:include href="a.xml"/></book>',
  );
  const include = (name) => putAfter('"a.xml"/>', `<xi:include href="${name}.xml"/>`);
  clean("keeps two new includes", include("setup"), include("faq"));
  conflict(
    "follows a link",
    ['"one"', '"intro"'],
    putAfter('"a.xml"/>', '<para>See <xref linkend="one"/>.</para>'),
    'refers to "one"',
  );
});

describe("tei", () => {
  const { clean, conflict } = mergesOf(
    "play.xml",
    '<TEI xmlns="http://www.tei-c.org/ns/1.0"><person xml:id="ann"/><witness xml:id="A"/><app><rdg wit="#A">sea</rdg></app></TEI>',
  );
  clean("joins witnesses", putAfter('"#A', " #B"), putAfter('"#A', " #C"));
  conflict("follows a speaker", ['"ann"', '"anne"'], putAfter("</app>", '<sp who="#ann"/>'), 'refers to "ann"');
});

describe("opendocument", () => {
  const root = (body) =>
    `<office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" xmlns:dc="d" xmlns:style="s" xmlns:text="x" xmlns:table="t">${body}</office:document>`;
  const style = (name, look) =>
    `<style:style style:name="${name}" style:family="text"><style:text-properties look="${look}"/></style:style>`;
  const span = (name, word) => `<text:span text:style-name="${name}">${word}</text:span>`;
  const text = mergesOf(
    "a.fodt",
    root(`<office:meta><dc:date>2020</dc:date></office:meta><office:automatic-styles>${style("T1", "bold")}</office:automatic-styles>
<text:p>Check the old seal.</text:p><text:p>Always ${span("T1", "unplug")} it.</text:p><text:p>Never run it dry.</text:p>`),
  );
  text.clean(
    "passes over the time of saving",
    ["2020", "2021", "old", "worn"],
    ["2020", "2022", "dry", "hot"],
    ["2020", "2021", "old", "worn", "dry", "hot"],
  );
  text.conflict(
    "does not use a style's old name",
    [
      span("T1", "unplug"),
      span("T2", "unplug"),
      style("T1", "bold"),
      style("T1", "struck") + style("T2", "bold"),
      " old ",
      ` ${span("T1", "old")} `,
    ],
    ["Never", span("T1", "Never")],
    'refers to "T1", which ours gave to another element',
  );
  const cell = (value, rest = "") => `<table:table-cell${rest}><text:p>${value}</text:p></table:table-cell>`;
  const blank = (count) => `<table:table-cell table:number-columns-repeated="${count}"/>`;
  const row = (...cells) => `<table:table-row>${cells.join("")}</table:table-row>`;
  const sheet = mergesOf(
    "a.fods",
    root(`<table:table>${row(cell("Bolt"), cell(4), blank(5))}${row(cell("Nut"), cell(9), blank(5))}</table:table>`),
  );
  const formula = [cell(9), cell(8, ' table:formula="of:=[.B1]*2"')];
  sheet.clean("takes a formula beside an edit", ["Bolt", "Screw"], formula);
  sheet.conflict(
    "takes no formula below a new row",
    putAfter("<table:table>", row(cell("Washer"), cell(1), blank(5))),
    formula,
    "names cells by their place",
  );
  sheet.conflict(
    "does not shorten one run twice",
    [blank(5), cell("x") + blank(4)],
    [blank(5), blank(4) + cell("y")],
    "one run of repeated cells",
  );
});

describe("spreadsheetml", () => {
  const cell = (address, value) => `<c r="${address}"><v>${value}</v></c>`;
  const rows = (...items) => items.map((item, at) => `<row r="${at + 1}">${cell(`A${at + 1}`, item)}</row>`).join("");
  const { clean, conflict } = mergesOf(
    "sheet1.xml",
    `<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><dimension ref="A1:A3"/><sheetData>${rows(71, 72, 73)}</sheetData></worksheet>`,
  );
  const beside = (address) => [...putAfter(cell("A2", 72), cell(address, 5)), "A1:A3", `A1:${address}`];
  clean("puts new cells in the order of their columns", beside("AA2"), beside("Z2"), [
    ...putAfter(cell("A2", 72), cell("Z2", 5) + cell("AA2", 5)),
    "A1:A3",
    "A1:AA2",
  ]);
  clean(
    "edits above a shift",
    [rows(71, 72, 73), rows(71, 72, 70, 73)],
    [">71<", ">61<"],
    [rows(71, 72, 73), rows(61, 72, 70, 73)],
  );
  conflict(
    "adds no cell below a shift",
    [rows(71, 72, 73), rows(70, 71, 72, 73)],
    beside("C2"),
    "shifted rows or columns",
  );
  conflict(
    "takes no formula above a shift",
    [rows(71, 72, 73), rows(71, 72, 70, 73)],
    ["<v>71</v>", "<f>A3</f><v>71</v>"],
    "names cells by their place",
  );
});

describe("musicxml", () => {
  const bar = (step) =>
    `<measure><note default-x="9"><pitch><step>${step}</step><octave>4</octave></pitch></note></measure>`;
  const part = (id, steps) => `<part id="${id}">${[...steps].map(bar).join("")}</part>`;
  const { clean, conflict } = mergesOf(
    "song.musicxml",
    `<score-partwise><encoding><encoding-date>2020</encoding-date></encoding>${part("P1", "CDE")}</score-partwise>`,
  );
  const ours = ["2020", "2021", '"9"', '"10"'];
  clean("passes over dates and spacing", ours, ["2020", "2022", '"9"', '"12"', ">E<", ">F<"], [...ours, ">E<", ">F<"]);
  conflict("does not blend two pitches", [">C<", ">G<"], [">4<", ">5<"], "measure[1]");
  conflict(
    "keeps parts in step",
    putAfter("</part>", part("P2", "GAB")),
    putAfter(bar("C"), bar("F")),
    "a <measure> in every <part>",
  );
});

describe("musescore", () => {
  const bar = (pitch) => `<Measure><Chord><pitch>${pitch}</pitch></Chord></Measure>`;
  const staff = (id, ...pitches) => `<Staff id="${id}">${pitches.map(bar).join("")}</Staff>`;
  const { clean, conflict } = mergesOf(
    "song.mscx",
    `<museScore><programVersion>4.1</programVersion><Score>${staff(1, 60, 62, 64)}</Score></museScore>`,
  );
  const second = putAfter("</Staff>", staff(2, 48, 50, 52));
  clean(
    "adds a staff beside an edit",
    ["4.1", "4.2", ...second],
    ["4.1", "4.3", "62", "63"],
    ["4.1", "4.2", ...second, "62", "63"],
  );
  conflict("keeps staves in step", second, putAfter(bar(60), bar(67)), "a <Measure> in every <Staff>");
});
