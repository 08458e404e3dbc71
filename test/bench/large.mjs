// Whole processes on a 100 MB document beside git.
import { joined, lists, withWord } from "./documents.mjs";
import { megabytes, ms, peakMemory, printReportHeader, product, report, XVC } from "./measure.mjs";
import { SideBySide } from "./side-by-side.mjs";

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

/** Lengthens the first text in each thousandth of a document. */
function withScatteredEdits(text) {
  const step = Math.ceil(text.length / 1000);
  const parts = Array.from({ length: 1000 }, (_, at) => text.slice(at * step, (at + 1) * step));
  return parts.map((part) => part.replace(/<\w+>(?=[^<\s][^<]*<\/)/, "$&edited ")).join("");
}

export function large({ folder }) {
  printReportHeader();
  const [original, both] = [joined(lists(folder)), new SideBySide()];
  const first = both.firstCommit(megabytes(original.length), { "big.xml": original }, 2.5);
  const before = rowBytes(both.ours);
  both.oneNodeCommits((round) => ({ "big.xml": withWord(original, 0.5, "Edit".repeat(round + 1)) }), 0.3);
  const added = (rowBytes(both.ours) - before) / 5;
  report("Its new rows, against 4 KB", `${Math.round(added)} bytes`, added / 4096, 1);
  both.compare("`cat`, against `git show`", ["cat", "big.xml@v3"], "git show HEAD~3:big.xml", { limit: 1, rounds: 9 });
  both.compare("`diff` of one node, against `git diff`", ["diff", "v2", "v3"], "git diff HEAD~4 HEAD~3", {
    limit: 0.2,
  });
  both.checkout("big.xml", 1.5);

  const scattered = withScatteredEdits(original.toString("latin1"));
  for (const [name, text] of [
    ["1,000 scattered edits", scattered],
    ["a new indentation", scattered.replace(/(?<=>\r?\n)[\t ]+(?=<)/g, (lead) => ` ${lead}`)],
  ]) {
    both.write({ "big.xml": Buffer.from(text, "latin1") });
    const { time, bytes } = peakMemory(both.ours, [...XVC, "commit", "."]);
    report(`\`commit\` of ${name}, against the first commit`, `${ms(time)} against ${ms(first)}`, time / first, 2);
    report("Its peak memory, against 1 GB", megabytes(bytes), bytes / 1e9, 1);
  }
}
