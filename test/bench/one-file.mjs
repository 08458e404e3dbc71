// The commands that people run, on one file of 20 MB or on the one that was named.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { catalogue, recordsOf, withWord } from "./documents.mjs";
import { megabytes, peakMemory, printReportHeader, report, XVC } from "./measure.mjs";
import { SideBySide } from "./side-by-side.mjs";

const RULES = JSON.stringify({ "*": { keys: { software: "@name" }, ignore: ["//rom/@crc"] } });
const MERGE = ["merge-file", "-p", "ours", "base", "theirs"];
const BLAME = ["blame", "list.xml"];

export function oneFile({ documents: [named], query }) {
  printReportHeader();
  const original = named ? readFileSync(named) : Buffer.from(catalogue(recordsOf(2e7)));
  const both = new SideBySide();
  both.firstCommit(megabytes(original.length), { "list.xml": original }, 2);
  both.oneNodeCommits((round) => ({ "list.xml": withWord(original, 0.5, "Edit".repeat(round + 1)) }), 0.6);
  both.compare("`blame`, against `git blame`", BLAME, "git blame HEAD -- list.xml", { limit: 1.5 });
  both.firstQuery("it", query, 1);

  both.write({ ".xvcrules.json": RULES });
  const diffing = "`diff` of one node, with a key and an ignore rule, against `git diff`";
  both.compare(diffing, ["diff", "v2", "v3"], "git diff HEAD~4 HEAD~3", { limit: 0.5 });
  rmSync(join(both.ours, ".xvcrules.json"));

  both.write({ ours: withWord(original, 0.2, "Ours"), base: original, theirs: withWord(original, 0.8, "Theirs") });
  const merging = "`merge-file` of two distant edits, against `git merge-file`";
  both.compare(merging, MERGE, `git ${MERGE.join(" ")}`, { limit: 1.5 });
  for (const args of [MERGE, BLAME]) {
    const { bytes } = peakMemory(both.ours, [...XVC, ...args]);
    report(`Peak memory of \`${args[0]}\`, against the file's size`, megabytes(bytes), bytes / original.length, 12);
  }
  both.checkout("list.xml", 3);
}
