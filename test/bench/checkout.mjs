// Does the time to check out a version depend on where it lies in the history, or on how long the history is?
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { catalogue, randomNumbers, recordsOf } from "./documents.mjs";
import { edit, importInto, writeStream } from "./histories.mjs";
import { folder, median, megabytes, milliseconds, ms, printReportHeader, product, report, run } from "./measure.mjs";
import { plot } from "./plot.mjs";

const [LARGE, SMALL] = [3_000_000, 250_000];
/** About this many versions of each history are timed, at even steps. */
const SAMPLE = 250;
const xvc = product("index.js");

/** Each branch forks from a random earlier one, and each version edits one random record. */
function buildHistory(bytes, versions, branches, commit) {
  const random = randomNumbers(versions);
  const text = Buffer.from(catalogue(recordsOf(bytes)));
  const years = [...text.toString().matchAll(/(?<=<year>)/g)].map(({ index }) => index);
  const tips = [{ text, parents: [] }];
  for (let count = 0; count < versions; count++) {
    const pick = () => Math.floor(random() * tips.length);
    const forks = count > 0 && count % (versions / branches) === 0;
    const branch = forks ? tips.push(tips[pick()]) - 1 : random() < 0.5 ? tips.length - 1 : pick();
    const edited = Buffer.from(tips[branch].text);
    edited.write(String(1000 + Math.floor(random() * 900)), years[Math.floor(random() * years.length)]);
    tips[branch] = { text: edited, parents: [commit(`b${branch}`, edited, tips[branch].parents, forks)] };
  }
}

/** Versions go straight to the store, since a stream of the larger history would take 15 GB. */
function storedHistory(...shape) {
  const [work, { writeVersion }] = [folder(), product("store/write/write-version.js")];
  const { bufferSource } = product("util/byte-source.js");
  const repository = xvc.initRepository(work);
  const author = { ident: Buffer.from("B <b@example.org>"), time: 0, zone: "+0000" };
  const commit = (branch, text, parents, forks) =>
    writeVersion(repository.store, {
      parents,
      trunk: !forks,
      rules: () => product("formats/rules.js").NO_RULES,
      changes: new Map([["a.xml", { mode: 0o100644, open: (use) => use(bufferSource(text)) }]]),
      authorship: () => ({ author, committer: author, message: Buffer.from(branch), messageEncoding: null }),
    }).version;
  repository.store.write(() => buildHistory(...shape, commit));
  repository.close();
  return work;
}

/** For each history, each sampled version's median time, oldest first. Nothing is cached between reads, and the order is random. */
function checkoutTimes(works, rounds) {
  const histories = works.map((work) => {
    const repository = xvc.openRepository(work);
    const hashes = repository.store.column("SELECT lower(hex(hash)) FROM versions ORDER BY id");
    return hashes
      .filter((_hash, at) => at % Math.ceil(hashes.length / SAMPLE) === 0)
      .map((hash) => ({ read: () => xvc.readFile(repository, "a.xml", hash), times: [] }));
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

function everyVersionAnEpochPoint(bytes) {
  const [work, random] = [folder(), randomNumbers(1)];
  const repository = xvc.initRepository(work);
  for (let [count, records] = [0, recordsOf(bytes)]; count < 100; count++) {
    records = edit(records, random);
    writeFileSync(join(work, "a.xml"), catalogue(records));
    xvc.commit(repository, { paths: ["a.xml"], epoch: true });
  }
  repository.close();
  return work;
}

function atSize(bytes) {
  const [long, short] = checkoutTimes([storedHistory(bytes, 5000, 100), storedHistory(bytes, 500, 10)], 5);
  reportTenths(`Checkout of ${megabytes(bytes)}, 5,000 versions on 100 branches`, long, 1.5);
  const medians = [long, short].map(median);
  report("The same, against a tenth of the history", medians.map(ms).join(" against "), medians[0] / medians[1], 1.3);
  return long;
}

export function checkout({ plots }) {
  printReportHeader();
  const [, small] = [LARGE, SMALL].map(atSize);
  const [epochs] = checkoutTimes([everyVersionAnEpochPoint(LARGE)], 5);
  reportTenths(`The paper's experiment, 100 epoch points of ${megabytes(LARGE)}`, epochs, 1.5);
  if (!plots) return;
  const xLabel = "Version, in the order of commit";
  const inGit = importInto(
    "git",
    writeStream((commit) => buildHistory(SMALL, 5000, 100, commit)),
  ).work;
  plot(plots, "checkout", {
    title: "Milliseconds to read one version of a 250 KB document, on 100 branches",
    xLabel,
    series: {
      xvc: small.flatMap((time, at) => (at % 5 === 0 ? [[(at * 5000) / SAMPLE + 1, time]] : [])),
      "git, packed": gitTimes(inGit, 100),
    },
  });
  plot(plots, "epoch-points", {
    title: "Milliseconds to read one version of a 3 MB document, where every version is an epoch point",
    xLabel,
    series: { xvc: epochs.map((time, at) => [at + 1, time]) },
  });
}
