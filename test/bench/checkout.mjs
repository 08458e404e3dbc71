// Does the time to check out a version depend on where it lies in the history, or on how long the history is?
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { catalogue, randomNumbers, recordsOf } from "./documents.mjs";
import { edit, importInto, writeStream } from "./histories.mjs";
import { folder, median, milliseconds, ms, printReportHeader, product, report, run } from "./measure.mjs";
import { plot } from "./plot.mjs";

const DOCUMENT_BYTES = 250_000;
const xvc = product("index.js");

/** Each branch forks from a random earlier one, and each version edits one random record. */
function branchingStream(versions, branches) {
  return writeStream((commit) => {
    const random = randomNumbers(versions);
    const tips = [{ records: recordsOf(DOCUMENT_BYTES), marks: [] }];
    for (let count = 0; count < versions; count++) {
      const pick = () => Math.floor(random() * tips.length);
      const forks = count > 0 && count % (versions / branches) === 0;
      const branch = forks ? tips.push(tips[pick()]) - 1 : random() < 0.5 ? tips.length - 1 : pick();
      const records = edit(tips[branch].records, random);
      tips[branch] = {
        records,
        marks: [commit(branch ? `b${branch}` : "main", catalogue(records), tips[branch].marks)],
      };
    }
  });
}

/** For each history, each version's median time, oldest first. Nothing is cached between reads, and the order is random. */
function checkoutTimes(works, rounds) {
  const histories = works.map((work) => {
    const repository = xvc.openRepository(work);
    const hashes = repository.store.column("SELECT lower(hex(hash)) FROM versions ORDER BY id");
    return hashes.map((hash) => ({ read: () => xvc.readFile(repository, "a.xml", hash), times: [] }));
  });
  const random = randomNumbers(1);
  for (let round = 0; round < rounds; round++) {
    const turns = histories.flat().map((version) => ({ version, order: random() }));
    for (const { version } of turns.sort((a, b) => a.order - b.order)) version.times.push(milliseconds(version.read));
  }
  return histories.map((versions) => versions.map(({ times }) => median(times)));
}

function reportTenths(work, times, limit) {
  const [sorted, tenth] = [times.toSorted((a, b) => a - b), times.length / 10];
  const [slow, fast] = [median(sorted.slice(-tenth)), median(sorted.slice(0, tenth))];
  report(`${work}: slowest tenth against fastest`, `${ms(slow)} against ${ms(fast)}`, slow / fast, limit);
}

/** Git has no library here, so one process reads a version several times, with its cache of delta bases off. */
function gitTimes(work, step) {
  run(work, ["git", "gc", "-q"]);
  const commits = run(work, ["git", "rev-list", "--all", "--reverse", "--date-order"])
    .stdout.toString()
    .trim()
    .split("\n");
  const reading = (commit, count) =>
    milliseconds(() =>
      run(work, ["git", "-c", "core.deltaBaseCacheLimit=0", "cat-file", "--batch"], {
        input: `${commit}:a.xml\n`.repeat(count),
        stdio: ["pipe", "ignore", "pipe"],
      }),
    );
  return commits.flatMap((commit, at) =>
    at % step === 0 ? [[at + 1, (reading(commit, 21) - reading(commit, 1)) / 20]] : [],
  );
}

function everyVersionAnEpochPoint() {
  const [work, random] = [folder(), randomNumbers(1)];
  const repository = xvc.initRepository(work);
  for (let [count, records] = [0, recordsOf(DOCUMENT_BYTES)]; count < 100; count++) {
    records = edit(records, random);
    writeFileSync(join(work, "a.xml"), catalogue(records));
    xvc.commit(repository, { paths: ["a.xml"], epoch: true });
  }
  repository.close();
  return work;
}

export function checkout({ plots }) {
  printReportHeader();
  const stream = branchingStream(5000, 100);
  const works = [stream, branchingStream(500, 10)].map((history) => importInto("xvc", history).work);
  const [long, short] = checkoutTimes(works, 5);
  reportTenths("Checkout of 5,000 versions on 100 branches", long, 1.5);
  report(
    "The same, against a tenth of the history",
    `${ms(median(long))} against ${ms(median(short))}`,
    median(long) / median(short),
    1.3,
  );
  const [epochs] = checkoutTimes([everyVersionAnEpochPoint()], 31);
  reportTenths("The paper's experiment, 100 epoch points", epochs, 1.5);
  if (!plots) return;
  const xLabel = "Version, in the order of commit";
  plot(plots, "checkout", {
    title: "Milliseconds to read one version of a 250 KB document, on 100 branches",
    xLabel,
    series: {
      xvc: long.flatMap((time, at) => (at % 50 === 0 ? [[at + 1, time]] : [])),
      "git, packed": gitTimes(importInto("git", stream).work, 50),
    },
  });
  plot(plots, "epoch-points", {
    title: "Milliseconds to read one version, where every version is an epoch point",
    xLabel,
    series: { xvc: epochs.map((time, at) => [at + 1, time]) },
  });
}
