import { join } from "node:path";
import { catalogue, randomNumbers, recordsOf } from "./documents.mjs";
import { edit, importInto, longStream, packed, writeStream } from "./histories.mjs";
import {
  bytesUnder,
  cpuTime,
  folder,
  megabytes,
  newRepository,
  printReportHeader,
  race,
  report,
  reportRace,
  run,
  XVC,
} from "./measure.mjs";
import { projectStream } from "./project.mjs";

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

/** The project that was named, or else a generated one. */
function wholeProject(named) {
  const project = named ?? packed(importInto("git", projectStream(6700)).work);
  const commits = Number(run(project, ["git", "rev-list", "--all", "--count"]).stdout);
  const copy = 'git init -q --bare && git -C "$0" fast-export --all | git fast-import --quiet';
  const sides = [
    () => cpuTime(newRepository("xvc", "--bare"), [...XVC, "import", project]),
    () => cpuTime(folder(), ["sh", "-c", copy, project]),
  ];
  reportRace(`CPU time of \`import\` of ${commits} commits, against git's export and import`, race(3, sides), 2);
}

export function imports({ history, project }) {
  printReportHeader();
  wholeProject(project);
  const stream = longStream(history);
  const sides = ["xvc", "git"].map((tool) => () => importInto(tool, stream).time);
  reportRace(`Import of ${megabytes(bytesUnder(stream))} of history, against \`git fast-import\``, race(3, sides), 3);

  const [large, small] = [10_000, 1000].map((versions) => importInto("xvc", mergedBranches(versions)));
  reportRace("Import of 10,000 versions and 1,000 merged branches, against a tenth", [large.time, small.time], 12);
  const sizes = [large, small].map(({ work }) => run(work, [...XVC, "gc"]) && bytesUnder(join(work, ".xvc")));
  report("Their room", sizes.map(megabytes).join(" against "), sizes[0] / sizes[1], 12);
}
