// How often a merge is wrong, or conflicts without need. Nothing here is timed.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { cutList, generatedList, KIND_NAMES, listsIn } from "../support/identities/lists.mjs";
import { countOutcomes } from "../support/identities/trial.mjs";
import { folder, printHeader, printRow, product, run } from "./measure.mjs";

const TRIALS_OF_EACH_KIND = 1200;
const MAX_WRONG_PER_THOUSAND = 3;

const { diffBytes, mergeFile } = product("index.js");

function printTrials(title, kinds) {
  printHeader(title, "Right and clean", "True conflicts", "Needless conflicts", "Wrong");
  const total = { clean: 0, conflict: 0, needless: 0, wrong: 0 };
  for (const [name, makeList] of kinds) {
    const counts = countOutcomes(TRIALS_OF_EACH_KIND, makeList, mergeFile);
    for (const outcome of Object.keys(total)) total[outcome] += counts[outcome];
    printRow(name, ...Object.values(counts));
  }
  const trials = TRIALS_OF_EACH_KIND * kinds.length;
  printRow(`All ${trials}`, ...Object.values(total));
  if (total.wrong * 1000 >= MAX_WRONG_PER_THOUSAND * trials) process.exitCode = 1;
}

/** Takes back each version of a real history from the next one, with xvc and with git, and names where they disagree. */
function compareWithLineMerge({ git, file }) {
  const commits = run(git, ["git", "rev-list", "--reverse", "HEAD", "--", file]).stdout.toString().trim().split("\n");
  const work = folder();
  const counts = { "The same document": 0, "Another document": 0, "A conflict": 0 };
  for (let at = 2; at < commits.length; at++) {
    const versions = [at, at - 1, at - 2].map((index) => run(git, ["git", "show", `${commits[index]}:${file}`]).stdout);
    for (const [index, bytes] of versions.entries()) writeFileSync(join(work, `${index}`), bytes);
    const byLines = spawnSync("git", ["merge-file", "-p", "0", "1", "2"], { cwd: work, maxBuffer: 2 ** 31 });
    if (byLines.status !== 0) continue;
    const { content, conflicts } = mergeFile(...versions, { name: file });
    const isSame = conflicts.length === 0 && diffBytes(content, byLines.stdout, file).changes.length === 0;
    const outcome = isSame ? "The same document" : conflicts.length > 0 ? "A conflict" : "Another document";
    counts[outcome]++;
    if (!isSame) console.log(`${commits[at - 1].slice(0, 10)}: ${conflicts[0]?.reason ?? "the results differ"}`);
  }
  printHeader("Where git merges cleanly, xvc gives", "Merges");
  for (const row of Object.entries(counts)) printRow(...row);
}

export function merges({ documents, history }) {
  if (history) return compareWithLineMerge(history);
  if (documents.length === 0) {
    const generated = KIND_NAMES.map((kind) => [kind, (random) => generatedList(random, kind)]);
    return printTrials("Generated lists", generated);
  }
  const real = documents.flatMap((file) => {
    const lists = listsIn(product("xml/document.js").parseDocument(readFileSync(file), file).tree);
    return lists.length === 0 ? [] : [[basename(file), (random) => cutList(random, random.pick(lists))]];
  });
  return printTrials("Lists cut from", real);
}
