// The room that a history takes after `import` and `gc`, beside packed git.
import { join } from "node:path";
import { importInto, longStream, packed } from "./histories.mjs";
import { bytesUnder, megabytes, printReportHeader, report, run, XVC } from "./measure.mjs";
import { shuffledResourcesStream } from "./project.mjs";

function besideGit(what, stream) {
  const { work } = importInto("xvc", stream);
  run(work, [...XVC, "gc"]);
  const sizes = [join(work, ".xvc"), join(packed(importInto("git", stream).work), "objects/pack")].map(bytesUnder);
  report(`Room for ${what}, against packed git`, sizes.map(megabytes).join(" against "), sizes[0] / sizes[1], 1);
}

export function room({ history }) {
  printReportHeader();
  besideGit(history?.file ?? "a growing file", longStream(history));
  for (const [entries, share] of [
    [600, 1],
    [5000, 1],
    [600, 0.1],
  ]) {
    const what = `a .resx of ${entries} entries that ${share * 100}% of 150 saves shuffle`;
    besideGit(what, shuffledResourcesStream({ entries, share }));
  }
}
