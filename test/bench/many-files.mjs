// First commits and first queries of whole folders.
import { lists } from "./documents.mjs";
import { megabytes, printReportHeader, run, XVC } from "./measure.mjs";
import { SideBySide } from "./side-by-side.mjs";

const numbered = (contents) => Object.fromEntries(contents.map((bytes, at) => [`${at}.xml`, bytes]));

export function manyFiles({ folder, query }) {
  printReportHeader();
  const [files, both] = [lists(folder), new SideBySide()];
  const size = megabytes(files.reduce((sum, bytes) => sum + bytes.length, 0));
  both.firstCommit(`${size} in ${files.length} files`, numbered(files), 1.5);
  both.firstQuery("them", query, 1);

  both.startAfresh();
  const topic = (_, at) => `<topic id="t${at}"><title>Topic ${at}</title></topic>\n`;
  both.write(numbered(Array.from({ length: 10_000 }, topic)));
  run(both.ours, [...XVC, "commit", "."]);
  both.firstQuery("10,000 small files", "//topic[@id='t5']", 4);
}
