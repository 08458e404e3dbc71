// V8 keeps the code of the functions that have run, so the build runs the everyday commands once.
const { mkdtempSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");

/** Large enough for the ways in which large files are read. */
function list(edited, word) {
  const text = (at) =>
    `<text>A text of a few words, with ${at === edited ? word : at} in it. It has two sentences.</text>`;
  const record = (at) =>
    `<record id="r${at}"><name>Record ${at === edited ? word : at}</name>${text(at)}${"<flag/>".repeat(8)}</record>\n`;
  return `<?xml version="1.0"?>\n<!DOCTYPE list>\n<list>\n${Array.from({ length: 6000 }, (_, at) => record(at)).join("")}</list>\n`;
}

const RULES = { "*.xml": { keys: { record: "@id" }, ignore: ["//record/@date"] } };

const COMMANDS = [
  "status",
  "branch",
  "log",
  "cat a.xml@v1",
  "diff v1 v2",
  "log a.xml --node //record[@id='r9']",
  "query //record[name='Record']/name",
  "blame a.xml --node /list/record[9]",
  "checkout -f a.xml@v1",
  "diff",
  "status --json=true",
  "merge-file -p ours.xml a.xml theirs.xml",
];

async function warmUp(cli) {
  const cwd = mkdtempSync(join(tmpdir(), "xvc-build-"));
  const io = { cwd, input: 0, outIsTerminal: () => false, errIsTerminal: () => false, out() {}, err() {} };
  try {
    await cli.run(["init"], io);
    for (const word of ["one", "two"]) {
      writeFileSync(join(cwd, "a.xml"), list(3000, word));
      await cli.run(["commit", ".", "-m", word], io);
    }
    writeFileSync(join(cwd, "ours.xml"), list(1000, "ours"));
    writeFileSync(join(cwd, "theirs.xml"), list(5000, "theirs"));
    for (const line of COMMANDS) await cli.run(line.split(" "), io);
    writeFileSync(join(cwd, ".xvcrules.json"), JSON.stringify(RULES));
    writeFileSync(join(cwd, "large.txt"), "A line.\n".repeat(600_000));
    for (const line of ["gc", "diff v1 v2", "commit large.txt", "cat large.txt"]) await cli.run(line.split(" "), io);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

module.exports = { warmUp };
