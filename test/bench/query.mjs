// The index of a 100 MB document: what it costs, and what it saves.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { joined, lists, withWord } from "./documents.mjs";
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

export function query({ folder: named, query: xpath }) {
  const [work, original] = [folder(), joined(lists(named))];
  const commit = (bytes) => {
    writeFileSync(join(work, "a.xml"), bytes);
    run(work, [...XVC, "commit", "a.xml"]);
  };
  run(work, [...XVC, "init"]);
  commit(withWord(original, 0.3, "rarest words"));
  const commands = [
    [...XVC, "query", "--index", xpath],
    [...XVC, "search", "rarest", "words"],
  ];
  console.log(`A query from the pages took ${ms(timed(work, [...XVC, "query", xpath]))}.`);
  for (const [at, what] of ["nodes", "words"].entries()) {
    const time = timed(work, commands[at]);
    console.log(
      `Indexing the ${what} took ${ms(time)}; the index is then ${megabytes(bytesUnder(join(work, ".xvc", "index.db")))}.`,
    );
  }
  commit(withWord(original, 0.3, "the rarest words"));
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
  reportRace(`\`query --index\` of ${megabytes(original.length)}, against \`xmllint --xpath\``, [ours, theirs], 0.1);
  reportRace("`search` for two rare words, against the same", [search, theirs], 0.1);
}
