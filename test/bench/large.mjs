// Whole processes on a 100 MB document beside git.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { catalogue, recordsOf, withYear } from "./documents.mjs";
import {
  megabytes,
  ms,
  newRepository,
  peakMemory,
  printReportHeader,
  product,
  race,
  report,
  reportRace,
  run,
  timed,
  XVC,
} from "./measure.mjs";

const COMMIT = [...XVC, "commit", "big.xml"];
const GIT_COMMIT = ["sh", "-c", "git add big.xml && git -c gc.auto=0 commit -qm edit"];

/** The bytes in every column of every table. */
function rowBytes(work) {
  const repository = product("index.js").openRepository(work);
  const { store } = repository;
  const sizes = store
    .column("SELECT name FROM sqlite_schema WHERE type = 'table'")
    .flatMap((table) =>
      store
        .column("SELECT name FROM pragma_table_info(?)", table)
        .map((column) => store.column(`SELECT total(length("${column}")) FROM ${table}`)[0]),
    );
  repository.close();
  return sizes.reduce((sum, size) => sum + size);
}

export function large() {
  printReportHeader();
  const records = recordsOf(1e8);
  let [ours, theirs] = [];
  const write = (text, works = [ours, theirs]) => {
    for (const work of works) writeFileSync(join(work, "big.xml"), text);
    run(".", ["sync"]);
  };
  const both = (command, gitCommand) => [() => timed(ours, command), () => timed(theirs, gitCommand)];
  const first = race(3, both(COMMIT, GIT_COMMIT), () => {
    [ours, theirs] = ["xvc", "git"].map(newRepository);
    write(catalogue(records));
  });
  reportRace("First commit of 100 MB", first, 2.5);
  const [middle, before] = [records.length >> 1, rowBytes(ours)];
  const editing = (round) => write(catalogue(records.with(middle, withYear(records[middle], 1000 + round))));
  reportRace("Commit of a one-node edit to it", race(5, both(COMMIT, GIT_COMMIT), editing), 0.3);
  const added = (rowBytes(ours) - before) / 5;
  report("Its new rows, against 4 KB", `${Math.round(added)} bytes`, added / 4096, 1);
  reportRace(
    "Checkout, against `git show`",
    race(9, both([...XVC, "cat", "big.xml@v3"], ["git", "show", "HEAD~3:big.xml"])),
    1,
  );
  reportRace(
    "Diff of two stored versions, one node apart",
    race(5, both([...XVC, "diff", "v2", "v3"], ["git", "diff", "HEAD~4", "HEAD~3"])),
    0.2,
  );

  const step = Math.floor(records.length / 1000);
  const scattered = catalogue(records.map((text, at) => (at % step === 0 ? withYear(text, 1234) : text)));
  for (const [name, text] of [
    ["1,000 scattered edits", scattered],
    ["a new indentation", scattered.replace(/\n +/g, (lead) => `\n${"\t".repeat(lead.length / 2)}`)],
  ]) {
    write(text, [ours]);
    const { time, bytes } = peakMemory(ours, COMMIT);
    report(`Commit of ${name}, against the first commit`, `${ms(time)} against ${ms(first[0])}`, time / first[0], 2);
    report("Its peak memory, against 1 GB", megabytes(bytes), bytes / 1e9, 1);
  }
}
