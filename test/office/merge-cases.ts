// Merges of office documents, with what the result must read as: a line for each paragraph, row or slide.
import { strFromU8, unzipSync } from "fflate";
import { expect } from "vitest";
import {
  docx,
  odp,
  ods,
  odt,
  png,
  pptx,
  run,
  styledParagraph,
  wordPicture,
  xlsx,
  zip,
} from "../support/office-files.mjs";

const [TITLE, FIRST, SECOND, THIRD] = [
  "# Care",
  "Oil the chain every month.",
  "Check both brakes before a ride.",
  "Store the bicycle indoors.",
];
const TEXT = [TITLE, FIRST, SECOND, THIRD];
const edited = (list, at, ...replacement) => list.toSpliced(at, 1, ...replacement);

const PROSE = {
  "different paragraphs": {
    sides: [edited(TEXT, 1, "Oil the chain every week."), edited(TEXT, 3, THIRD, "Lock it.")],
    reads: ["Care", "Oil the chain every week.", SECOND, THIRD, "Lock it."],
  },
  "different words of one paragraph": {
    sides: [edited(TEXT, 2, "Test both brakes before a ride."), edited(TEXT, 2, "Check both brakes before a race.")],
    reads: ["Care", FIRST, "Test both brakes before a race.", THIRD],
  },
  "the same word": {
    sides: [
      edited(TEXT, 1, "Oil the chain every week."),
      [TITLE, "Oil the chain every year.", SECOND, "Store the tandem indoors."],
    ],
    reads: ["Care", "Oil the chain every week.", SECOND, "Store the tandem indoors."],
    conflicts: ["Care › paragraph 1"],
  },
  "a deleted paragraph that the other side edited": {
    sides: [edited(TEXT, 2, "Check both brakes before a race."), edited(TEXT, 2)],
    reads: ["Care", FIRST, "Check both brakes before a race.", THIRD],
    conflicts: ["Care › paragraph 2"],
  },
};

const ROWS = [
  ["Item", "Count", "Price", "Cost"],
  ["Bolt", 2, 5, "=B2*C2"],
  ["Nut", 3, 7, "=B3*C3"],
  ["Total", "", "", "=SUM(D2:D3)"],
];
const WITH_WASHER = [
  ROWS[0],
  ROWS[1],
  ["Washer", 1, 4, "=B3*C3"],
  ["Nut", 3, 7, "=B4*C4"],
  ["Total", "", "", "=SUM(D2:D4)"],
];
const HEAD = "Item,Count,Price,Cost";
const SHEETS = {
  "different cells, with new texts on both sides": {
    sides: [
      edited(ROWS, 1, ["Hex bolt", 10, 5, "=B2*C2"]),
      [ROWS[0], ["Bolt", 2, 6, "=B2*C2"], ["Wing nut", 3, 7, "=B3*C3"], ROWS[3]],
    ],
    reads: [HEAD, "Hex bolt,10,6,60", "Wing nut,3,7,21", "Total,,,81"],
  },
  "an inserted row, and a value in a row that it shifted": {
    sides: [edited(ROWS, 2, ["Nut", 3, 8, "=B3*C3"]), WITH_WASHER],
    reads: [HEAD, "Bolt,2,5,10", "Washer,1,4,4", "Nut,3,8,24", "Total,,,38"],
  },
  "a new formula beside rows that the other side shifted": {
    sides: [WITH_WASHER, edited(ROWS, 3, ["Total", "=B2+B3", "", "=SUM(D2:D3)"])],
    reads: [HEAD, "Bolt,2,5,10", "Washer,1,4,4", "Nut,3,7,21", "Total,,,35"],
    conflicts: ["Prices!B5"],
  },
  "the same cell": {
    sides: [edited(ROWS, 1, ["Bolt", 4, 5, "=B2*C2"]), edited(ROWS, 1, ["Bolt", 9, 6, "=B2*C2"])],
    reads: [HEAD, "Bolt,4,6,24", "Nut,3,7,21", "Total,,,45"],
    conflicts: ["Prices!B2"],
  },
};

const SLIDES = [
  [1, "Welcome to the workshop"],
  [2, "Tools that you will need"],
  [3, "Questions and answers"],
];
const DECKS = {
  "a new slide, and an edit to one that it renumbered": {
    sides: [edited(SLIDES, 2, [3, "Questions and short answers"]), edited(SLIDES, 0, SLIDES[0], [4, "Safety first"])],
    reads: ["Welcome to the workshop", "Safety first", "Tools that you will need", "Questions and short answers"],
  },
  "a new slide on each side": {
    sides: [
      [[4, "Agenda"], ...SLIDES],
      [...SLIDES, [4, "Thank you"]],
    ],
    reads: ["Agenda", ...SLIDES.map(([, text]) => text), "Thank you"],
  },
};

function casesOf(formats, base, cases) {
  return Object.entries(formats).flatMap(([extension, make]) =>
    Object.entries(cases).map(([name, { sides, ...expected }]) => ({
      name: `${extension}: ${name}`,
      extension,
      files: [sides[0], base, sides[1]].map((content) => make(content)),
      ...expected,
    })),
  );
}

const link = (text) => `<w:hyperlink r:id="rId2">${run(text)}</w:hyperlink>`;
const tracked = (author, text) =>
  `<w:ins w:id="1" w:author="${author}" w:date="2020-01-01T00:00:00Z">${run(text)}</w:ins>`;
const commented = (text) =>
  `<w:commentRangeStart w:id="0"/>${run(text)}<w:commentRangeEnd w:id="0"/><w:r><w:commentReference w:id="0"/></w:r>`;
const pictured = (at, tag) =>
  docx(edited(TEXT, at, run(TEXT[at]) + wordPicture("rId2")), {
    links: [["image", "media/image1.png"]],
    parts: { "word/media/image1.png": png(tag) },
  });
const spanned = (at, look) => odt(edited(TEXT, at, `<text:span text:style-name="T1">${TEXT[at]}</text:span>`), [look]);
const withVersion = (version, bytes) =>
  zip(
    Object.fromEntries(
      Object.entries(unzipSync(bytes)).map(([name, part]) => [
        name,
        strFromU8(part).replaceAll(':version="1.2"', `:version="${version}"`),
      ]),
    ),
  );
const UNCHANGED = ["Care", FIRST, SECOND, THIRD];

/** Both sides use the same id or name for things of their own. `shows` is in the diff from the base to the result. */
const WITH_BELONGINGS = [
  {
    name: "docx: a link on each side",
    sides: [1, 3].map((at) =>
      docx(edited(TEXT, at, link(TEXT[at])), { links: [["hyperlink", `https://example.org/${at}`]] }),
    ),
    shows: [
      "paragraph 1  format: {+link https://example.org/1+}",
      "paragraph 3  format: {+link https://example.org/3+}",
    ],
  },
  {
    name: "docx: a picture on each side",
    sides: [pictured(1, "ours"), pictured(3, "theirs")],
    shows: ['paragraph 1 › picture "Logo"', 'paragraph 3 › picture "Logo"'],
    parts: [png("ours"), png("theirs")],
  },
  {
    name: "docx: a comment on each side",
    sides: [1, 3].map((at) =>
      docx(edited(TEXT, at, commented(TEXT[at])), { comments: [["Reviewer", `Remark ${at}`]] }),
    ),
    shows: ['paragraph 1 › comment "Reviewer"  Remark 1', 'paragraph 3 › comment "Reviewer"  Remark 3'],
  },
  {
    name: "docx: tracked changes on each side",
    sides: [1, 3].map((at) => docx(edited(TEXT, at, tracked(`Editor ${at}`, TEXT[at])))),
    shows: ["paragraph 1  {+tracked insertion by Editor 1+}", "paragraph 3  {+tracked insertion by Editor 3+}"],
  },
  {
    name: "docx: a new style of theirs, and bold words of ours",
    sides: [
      docx(edited(TEXT, 1, run("Oil", "<w:b/>") + run(" the chain every month."))),
      docx(edited(TEXT, 1, styledParagraph("Tip", FIRST)), {
        styles: '<w:style w:type="paragraph" w:styleId="Tip"><w:name w:val="Tip"/><w:rPr><w:i/></w:rPr></w:style>',
      }),
    ],
    shows: ['{+style Tip; bold on "Oil"+}'],
    parts: [expect.toSatisfy((part) => part.includes('w:styleId="Tip"'))],
  },
  {
    name: "odt: a save by a newer LibreOffice",
    sides: [spanned(1, 'fo:font-weight="bold"'), withVersion("1.3", spanned(3, 'fo:font-weight="bold"'))],
  },
  {
    name: "odt: an automatic style on each side",
    sides: [spanned(1, 'fo:font-weight="bold"'), spanned(3, 'fo:font-style="italic"')],
    shows: ["paragraph 1  format: {+bold+}", "paragraph 3  format: {+italic+}"],
  },
].map(({ sides, ...rest }) => {
  const extension = rest.name.split(":")[0];
  return { ...rest, extension, files: [sides[0], { docx, odt }[extension](TEXT), sides[1]], reads: UNCHANGED };
});

/** `files` are ours, the base and theirs. */
export const MERGE_CASES = [
  ...casesOf({ docx, odt }, TEXT, PROSE),
  ...casesOf({ xlsx, ods }, ROWS, SHEETS),
  ...casesOf({ pptx, odp }, SLIDES, DECKS),
  ...WITH_BELONGINGS,
];
