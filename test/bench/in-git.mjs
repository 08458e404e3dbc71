import { rmSync } from "node:fs";
import { join } from "node:path";
import { catalogue, randomNumbers, recordsOf } from "./documents.mjs";
import { edit } from "./histories.mjs";
import { newRepository, printReportHeader, race, reportRace, run, timed, XVC } from "./measure.mjs";

const [COMMITS, FILES] = [5000, 1000];
const BLAMED = "d0/f0.xml";

/** The first commit has every file. Of the others, one in twenty edits the blamed file, and the rest some other. */
function project() {
  const random = randomNumbers(1);
  const files = Array.from({ length: FILES }, (_, at) => recordsOf(at === 0 ? 1e5 : 2e3));
  const modify = (at) => {
    const text = catalogue(files[at]).toString();
    return `M 100644 inline d${at % 30}/f${at}.xml\ndata ${Buffer.byteLength(text)}\n${text}\n`;
  };
  const commits = Array.from({ length: COMMITS }, (_, number) => {
    const at = number % 20 === 0 ? 0 : 1 + (number % (FILES - 1));
    files[at] = edit(files[at], random);
    const changes = number === 0 ? [...files.keys()].map(modify).join("") : modify(at);
    return `commit refs/heads/main\ncommitter A <a@example.org> ${1e9 + number} +0000\ndata 0\n${changes}`;
  });
  const work = newRepository("git");
  run(work, ["git", "fast-import", "--quiet"], { input: commits.join("") });
  run(work, ["git", "checkout", "-q", "main"]);
  return work;
}

export function inGit() {
  printReportHeader();
  const git = project();
  const blame = (work) => () => timed(work, [...XVC, "blame", BLAMED]);
  let imported;
  const importing = () => {
    imported = newRepository("xvc");
    return timed(imported, [...XVC, "import", git, BLAMED]);
  };
  const first = race(3, [blame(git), importing], () => rmSync(join(git, ".git/xvc"), { recursive: true, force: true }));
  reportRace("First `blame` of one file among 1,000 in 5,000 git commits, against importing its versions", first, 1.25);
  reportRace("A later `blame`, against the same in an xvc repository", race(11, [blame(git), blame(imported)]), 1.5);
}
