import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { catalogue, randomNumbers, recordsOf, withYear } from "./documents.mjs";
import {
  folder,
  isInstalled,
  milliseconds,
  printReportHeader,
  product,
  race,
  reportRace,
  timed,
  XVC,
} from "./measure.mjs";

const SIBLINGS = {
  keyed: (index, value) => `<item id="i${index}"><value>${value}</value></item>\n`,
  unkeyed: (index, value) => `<item>word${index} common ${value}</item>\n`,
};

/** On long lists of look-alikes, xmldiff takes many minutes. */
const XMLDIFF_PATIENCE_MS = 20_000;

/** Compares the two documents that were named, or else two generated ones. */
function besideXmldiff(documents) {
  const [work, records] = [folder(), recordsOf(1e6)];
  const versions =
    documents.length === 2
      ? documents.map((file) => readFileSync(file))
      : [records, records.map((text, at) => (at % 150 ? text : withYear(text, 1)))].map(catalogue);
  const files = ["a.xml", "b.xml"];
  for (const [at, name] of files.entries()) writeFileSync(join(work, name), versions[at]);
  const xmldiff = () =>
    milliseconds(() => spawnSync("xmldiff", files, { cwd: work, stdio: "ignore", timeout: XMLDIFF_PATIENCE_MS }));
  const times = race(3, [() => timed(work, [...XVC, "diff", ...files]), xmldiff]);
  reportRace(
    `Diff of two files, against \`xmldiff\`${times[1] >= XMLDIFF_PATIENCE_MS ? ", which was stopped" : ""}`,
    times,
    0.2,
  );
}

export function diff({ documents }) {
  printReportHeader();
  if (isInstalled("xmldiff")) {
    besideXmldiff(documents);
  } else console.log("xmldiff is not installed, so that comparison is left out.");

  const { diffBytes } = product("index.js");
  for (const [kind, sibling] of Object.entries(SIBLINGS)) {
    for (const isShuffled of [false, true]) {
      const side = (count) => {
        const random = randomNumbers(1);
        const order = Array.from({ length: count }, (_, index) => [index, isShuffled ? random() : index]);
        const before = order.map(([index]) => sibling(index, "old"));
        const after = order.sort((a, b) => a[1] - b[1]).map(([index]) => sibling(index, index % 10 ? "old" : "new"));
        const [a, b] = [before, after].map((items) => Buffer.from(`<list>${items.join("")}</list>`));
        return () => milliseconds(() => diffBytes(a, b));
      };
      reportRace(
        `Diff of 100,000 ${kind} siblings${isShuffled ? ", shuffled" : ""}, against 10,000`,
        race(3, [side(100_000), side(10_000)]),
        15,
      );
    }
  }
}
