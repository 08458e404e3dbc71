import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { docx, ods, run, xlsx } from "../support/office-files.mjs";
import { randomNumbers } from "./documents.mjs";
import { folder, median, ms, printReportHeader, race, report, timed, XVC } from "./measure.mjs";

const PAGES = 100;
/** A page is a heading and 500 words, in ten paragraphs that Word has split into runs of five words. */
const [PARAGRAPHS, RUNS, WORDS] = [10, 10, 5];
const LOOK = '<w:rFonts w:ascii="Arial" w:hAnsi="Arial"/><w:sz w:val="22"/>';

const random = randomNumbers(1);
const word = () => Math.floor(random() ** 3 * 20_000 + 1300).toString(36);
const phrase = () => `${Array.from({ length: WORDS }, word).join(" ")} `;

/** The second save edits a paragraph on every fifth page, and has new revision ids throughout. */
function manuals() {
  const pages = Array.from({ length: PAGES }, () =>
    Array.from({ length: PARAGRAPHS }, () => Array.from({ length: RUNS }, phrase)),
  );
  const edited = pages.map((page, at) => (at % 5 === 0 ? page.with(3, page[3].with(4, phrase())) : page));
  const paragraphsOf = (page, at) => [
    `# Part ${at}`,
    ...page.map((runs) => runs.map((text) => run(text, LOOK)).join("")),
  ];
  return [pages, edited].map((version, at) => docx(version.flatMap(paragraphsOf), { save: `00A${at}` }));
}

/** The second save inserts a row near the top, which renumbers the rest, and edits one row in a hundred. */
function workbooks(make, count) {
  const row = () => [word(), phrase(), ...Array.from({ length: 6 }, () => Math.floor(random() * 1e4))];
  const rows = Array.from({ length: count }, row);
  const edited = rows.map((cells, at) => (at % 100 === 50 ? cells.with(3, -1) : cells)).toSpliced(5, 0, row());
  return [make(rows), make(edited)];
}

function timeOfDiff(extension, versions) {
  const work = folder();
  const names = versions.map((_, at) => `${at}.${extension}`);
  for (const [at, name] of names.entries()) writeFileSync(join(work, name), versions[at]);
  return () => timed(work, [...XVC, "diff", ...names]);
}

export function office() {
  printReportHeader();
  const manual = median(Array.from({ length: 5 }, timeOfDiff("docx", manuals())));
  report(`\`diff\` of a Word document of ${PAGES} pages, against one second`, ms(manual), manual / 1000, 1);
  for (const [extension, make] of Object.entries({ xlsx, ods })) {
    const [large, small] = race(
      3,
      [30_000, 3000].map((count) => timeOfDiff(extension, workbooks(make, count))),
    );
    report(
      `\`diff\` of an .${extension} sheet of 30,000 rows, against 3,000`,
      `${ms(large)} against ${ms(small)}`,
      large / small,
      12,
    );
  }
}
