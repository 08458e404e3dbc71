import { writeFileSync } from "node:fs";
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

export function diff() {
  printReportHeader();
  if (isInstalled("xmldiff")) {
    const work = folder();
    const records = recordsOf(1e6);
    const versions = [catalogue(records), catalogue(records.map((text, at) => (at % 150 ? text : withYear(text, 1))))];
    for (const [at, name] of ["a.xml", "b.xml"].entries()) writeFileSync(join(work, name), versions[at]);
    const sides = [[...XVC, "diff"], ["xmldiff"]].map((command) => () => timed(work, [...command, "a.xml", "b.xml"]));
    reportRace("Diff of two files, against `xmldiff`", race(3, sides), 0.2);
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
