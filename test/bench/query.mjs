import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { catalogue, recordsOf, withYear } from "./documents.mjs";
import {
  bytesUnder,
  folder,
  isInstalled,
  megabytes,
  ms,
  printReportHeader,
  race,
  reportRace,
  run,
  timed,
  XVC,
} from "./measure.mjs";

export function query() {
  const work = folder();
  const records = recordsOf(100e6);
  const middle = records.length >> 1;
  writeFileSync(join(work, "a.xml"), catalogue(records));
  run(work, [...XVC, "init"]);
  run(work, [...XVC, "commit", "a.xml"]);
  const xpath = `//software[@name='s${middle}']/year`;
  const commands = [
    [...XVC, "query", xpath],
    [...XVC, "search", `s${middle}`, /crc="(\w+)"/.exec(records[middle])[1]],
  ];
  for (const [at, what] of ["nodes", "words"].entries()) {
    const time = timed(work, commands[at]);
    console.log(
      `Indexing the ${what} of 100 MB took ${ms(time)}; the index is then ${megabytes(bytesUnder(join(work, ".xvc", "index.db")))}.`,
    );
  }
  writeFileSync(join(work, "a.xml"), catalogue(records.with(middle, withYear(records[middle], 1))));
  run(work, [...XVC, "commit", "a.xml"]);
  console.log(`Moving it across a one-node edit, and querying, took ${ms(timed(work, commands[0]))}.`);
  if (!isInstalled("xmllint")) {
    console.log("xmllint is not installed, so the comparison is left out.");
    return;
  }
  const [ours, search, theirs] = race(
    3,
    [...commands, ["xmllint", "--xpath", xpath, "a.xml"]].map((command) => () => timed(work, command)),
  );
  printReportHeader();
  reportRace("Selective query on 100 MB, against `xmllint --xpath`", [ours, theirs], 0.1);
  reportRace("Search for two rare words, against the same", [search, theirs], 0.1);
}
