// A repository of xvc and one of git that are given the same files, and commands timed in both.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { isInstalled, newRepository, race, reportRace, run, timed, XVC } from "./measure.mjs";

const GIT_COMMIT = "git add . && git -c gc.auto=0 commit -qm edit";

export class SideBySide {
  constructor() {
    this.startAfresh();
  }

  startAfresh() {
    [this.ours, this.theirs] = ["xvc", "git"].map((tool) => newRepository(tool));
  }

  /** Syncs too, since whichever command came next would otherwise pay for that. */
  write(files) {
    for (const work of [this.ours, this.theirs])
      for (const [name, bytes] of Object.entries(files)) writeFileSync(join(work, name), bytes);
    run(".", ["sync"]);
  }

  /** `args` are xvc's, and `rival` is a line for the shell. Returns xvc's time. */
  compare(work, args, rival, { limit, rounds = 5, before }) {
    const sides = [() => timed(this.ours, [...XVC, ...args]), () => timed(this.theirs, ["sh", "-c", rival])];
    const times = race(rounds, sides, before);
    reportRace(work, times, limit);
    return times[0];
  }

  firstCommit(what, files, limit) {
    const before = () => {
      this.startAfresh();
      this.write(files);
    };
    const work = `First \`commit\` of ${what}, against \`git add\` and \`commit\``;
    return this.compare(work, ["commit", "."], GIT_COMMIT, { limit, rounds: 3, before });
  }

  /** Makes five more versions, of the files that `edited` gives for each. */
  oneNodeCommits(edited, limit) {
    const before = (round) => this.write(edited(round));
    this.compare("`commit` of a one-node edit, against the same", ["commit", "."], GIT_COMMIT, { limit, before });
  }

  /** After `oneNodeCommits`, restores the third version over an emptied file. */
  checkout(name, limit) {
    const [args, rival] = [["checkout", "-f", `${name}@v3`], `git checkout -q HEAD~3 -- ${name}`];
    const before = () => this.write({ [name]: "" });
    this.compare("`checkout PATH@REV`, against `git checkout`", args, rival, { limit, before });
  }

  firstQuery(what, xpath, limit) {
    if (!isInstalled("xmllint")) return console.log("xmllint is not installed, so that comparison is left out.");
    // xmllint fails if the last file has no match.
    const rival = `xmllint --xpath '${xpath.replaceAll("'", "'\\''")}' *.xml 2>/dev/null; true`;
    this.compare(`First \`query\` of ${what}, against \`xmllint --xpath\``, ["query", xpath], rival, { limit });
  }
}
