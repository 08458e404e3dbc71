import { join } from "node:path";
import { catalogue, randomNumbers, recordsOf } from "./documents.mjs";
import { edit, importInto, longStream, writeStream } from "./histories.mjs";
import { bytesUnder, megabytes, printReportHeader, race, report, reportRace, run, XVC } from "./measure.mjs";

/** Every ten versions: five on a branch, four on main meanwhile, and their merge. */
function mergedBranches(versions) {
  return writeStream((commit) => {
    const random = randomNumbers(1);
    let [records, tip] = [recordsOf(2e4), []];
    for (let branch = 0; branch < versions / 10; branch++) {
      const fork = records;
      let [side, sideTip] = [records, tip];
      for (let count = 0; count < 5; count++) {
        side = edit(side, random);
        sideTip = [commit(`b${branch}`, catalogue(side), sideTip)];
      }
      for (let count = 0; count < 4; count++) {
        records = edit(records, random);
        tip = [commit("main", catalogue(records), tip)];
      }
      records = records.map((text, at) => (side[at] === fork[at] ? text : side[at]));
      tip = [commit("main", catalogue(records), [...tip, ...sideTip])];
    }
  });
}

export function imports({ history }) {
  printReportHeader();
  const stream = longStream(history);
  const sides = ["xvc", "git"].map((tool) => () => importInto(tool, stream).time);
  reportRace(`Import of ${megabytes(bytesUnder(stream))} of history, against \`git fast-import\``, race(3, sides), 3);

  const [large, small] = [10_000, 1000].map((versions) => importInto("xvc", mergedBranches(versions)));
  reportRace("Import of 10,000 versions and 1,000 merged branches, against a tenth", [large.time, small.time], 12);
  const sizes = [large, small].map(({ work }) => run(work, [...XVC, "gc"]) && bytesUnder(join(work, ".xvc")));
  report("Their room", sizes.map(megabytes).join(" against "), sizes[0] / sizes[1], 12);
}
