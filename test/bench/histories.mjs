// Histories as streams for `git fast-import` and `xvc import`.
import { closeSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { catalogue, randomNumbers, record, recordsOf, withYear } from "./documents.mjs";
import { folder, run, timed, XVC } from "./measure.mjs";

/** `build` is given `commit(branch, files, parents)`, which returns a mark. `files` is a map of texts by path, or one text. */
export function writeStream(build) {
  const file = join(folder(), "stream");
  const descriptor = openSync(file, "w");
  let marks = 0;
  build((branch, files, parents) => {
    const links = parents.map((mark, at) => `${at === 0 ? "from" : "merge"} :${mark}\n`).join("");
    const header = `commit refs/heads/${branch}\nmark :${++marks}\ncommitter B <b@example.org> ${marks} +0000\ndata 0\n${links}`;
    const contents = [...(files instanceof Map ? files : [["a.xml", files]])].map(
      ([path, text]) => `M 644 inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}\n`,
    );
    writeSync(descriptor, header + contents.join(""));
    return marks;
  });
  closeSync(descriptor);
  return file;
}

export function edit(records, random) {
  const at = Math.floor(random() * records.length);
  return records.with(at, withYear(records[at], 1000 + Math.floor(random() * 9000)));
}

/** About the shape of vk.xml's history: 279 versions that grow from 0.8 to 3.3 MB, each edited in a few places. */
function growingStream() {
  return writeStream((commit) => {
    const random = randomNumbers(1);
    let [records, tip] = [recordsOf(8e5), []];
    for (let number = 0; number < 279; number++) {
      for (let count = 0; count < 4; count++) {
        const added = Array.from({ length: 5 }, (_, at) => record(1e6 + records.length + at));
        records = edit(records.toSpliced(Math.floor(random() * records.length), 0, ...added), random);
      }
      if (number % 25 === 0) records = records.with(1000, withYear(records[1000], number));
      tip = [commit("main", catalogue(records), tip)];
    }
  });
}

/** The stream of the history that was named, or else of a generated one. */
export function longStream(history) {
  if (!history) return growingStream();
  const file = join(folder(), "stream");
  run(history.git, ["git", "fast-export", "HEAD"], { stdio: ["ignore", openSync(file, "w"), "pipe"] });
  return file;
}

/** A new repository with the stream in it, and how long that took. */
export function importInto(tool, stream) {
  const work = folder();
  run(work, tool === "git" ? ["git", "init", "--bare", "-q", "-b", "main"] : [...XVC, "init"]);
  const input = openSync(stream, "r");
  const time = timed(work, tool === "git" ? ["git", "fast-import", "--quiet"] : [...XVC, "import"], input);
  closeSync(input);
  return { work, time };
}

/** Packs a git repository afresh, since `fast-import` chooses poor deltas. */
export function packed(work) {
  run(work, ["git", "repack", "-adfq"]);
  return work;
}
