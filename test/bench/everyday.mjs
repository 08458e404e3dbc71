// Start-up, a tree of many small files, and the history of one node.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { record, withYear } from "./documents.mjs";
import { importInto, longStream } from "./histories.mjs";
import {
  ms,
  newRepository,
  printReportHeader,
  product,
  race,
  report,
  reportRace,
  run,
  timed,
  XVC,
} from "./measure.mjs";

function manyFiles() {
  const [ours, theirs] = ["xvc", "git"].map((tool) => newRepository(tool));
  const write = (index, text) => {
    for (const work of [ours, theirs]) {
      mkdirSync(join(work, `d${index % 100}`), { recursive: true });
      writeFileSync(join(work, `d${index % 100}`, `f${index}.xml`), text);
    }
  };
  for (let index = 0; index < 10_000; index++) write(index, record(index));
  run(ours, [...XVC, "commit", "."]);
  run(theirs, ["sh", "-c", "sleep 1 && git add . && git -c gc.auto=0 commit -qm first && sync"]);
  const startUp = () => timed(ours, [...XVC, "branch"]);
  reportRace(
    "Start-up (`xvc branch`), against `node -e 0`",
    race(21, [startUp, () => timed(ours, [process.execPath, "-e", "0"])]),
    2.5,
  );
  const among = (name, command, gitCommand, before) => {
    const [time, gitTime, base] = race(
      11,
      [
        () => timed(ours, [...XVC, ...command]),
        () => timed(theirs, ["git", "-c", "gc.auto=0", ...gitCommand]),
        startUp,
      ],
      before,
    );
    report(
      `${name} among 10,000 files, less start-up, against git`,
      `${ms(time)} − ${ms(base)} against ${ms(gitTime)}`,
      (time - base) / gitTime,
      5,
    );
  };
  let year = 0;
  const editing = () => write(0, withYear(record(0), ++year));
  among("`status`", ["status"], ["status"]);
  among("`commit FILE`", ["commit", "d0/f0.xml"], ["commit", "-qm", "edit", "d0/f0.xml"], editing);
  among("`commit`", ["commit"], ["commit", "-qam", "edit"], editing);
}

function nodeHistory(history, node = "//software[@name='s900']") {
  const stream = longStream(history);
  const [ours, theirs] = ["xvc", "git"].map((tool) => importInto(tool, stream).work);
  const file = history?.file ?? "a.xml";
  const xvc = product("index.js");
  const repository = xvc.openRepository(ours);
  const [{ line }] = xvc.blame(repository, file, { node });
  const versions = xvc.log(repository).length;
  repository.close();
  const sides = [
    () => timed(ours, [...XVC, "log", file, "--node", node]),
    () => timed(theirs, ["git", "log", `-L${line},+12:${file}`, "--branches"]),
  ];
  reportRace(`History of one node over ${versions} versions, against \`git log -L\``, race(5, sides), 0.2);
}

export function everyday({ history, node }) {
  printReportHeader();
  manyFiles();
  nodeHistory(history, node);
}
