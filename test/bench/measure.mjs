// What the benchmarks share: scratch folders, timing, and the table of results.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

// Loading it would add about 70 ms to every start of Node.
delete process.env.NODE_EXTRA_CA_CERTS;
for (const role of ["AUTHOR", "COMMITTER"]) {
  process.env[`GIT_${role}_NAME`] = "Benchmark";
  process.env[`GIT_${role}_EMAIL`] = "benchmark@example.org";
}

export const XVC = [process.execPath, resolve("bin/xvc.js")];

/** A module of the built product. */
export const product = (path) => createRequire(import.meta.url)(resolve("dist", path));

const scratch = mkdtempSync(join(tmpdir(), "xvc-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const folder = () => mkdtempSync(join(scratch, "w"));

export function run(cwd, [program, ...args], options = {}) {
  const done = spawnSync(program, args, { cwd, maxBuffer: 2 ** 31, ...options });
  if (done.status !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${done.error ?? done.stderr}`);
  return done;
}

export function isInstalled(program) {
  return spawnSync("sh", ["-c", `command -v ${program}`]).status === 0;
}

export function milliseconds(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The time of a whole process, with its output thrown away. */
export const timed = (cwd, command, input = "ignore") =>
  milliseconds(() => run(cwd, command, { stdio: [input, "ignore", "pipe"] }));

/** The user and system time of a command and of all that it starts. */
export function cpuTime(cwd, command) {
  const children = run(cwd, ["sh", "-c", '"$@" >/dev/null && times', "sh", ...command])
    .stdout.toString()
    .split("\n")[1];
  const parts = [...children.matchAll(/(\d+)m([\d.]+)s/g)];
  return parts.reduce((sum, [, minutes, seconds]) => sum + 60_000 * minutes + 1000 * seconds, 0);
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median of each side's times. The sides take turns, so that drift hits all alike. */
export function race(rounds, sides, before = () => undefined) {
  const times = sides.map(() => []);
  for (let round = 0; round < rounds; round++) {
    before(round);
    for (const [at, side] of sides.entries()) times[at].push(side(round));
  }
  return times.map(median);
}

export function bytesUnder(path) {
  const stats = statSync(path);
  return stats.isFile() ? stats.size : readdirSync(path).reduce((sum, name) => sum + bytesUnder(join(path, name)), 0);
}

export function printRow(...cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeader(...titles) {
  console.log();
  printRow(...titles);
  printRow(...titles.map(() => "---"));
}

export const ms = (value) =>
  value < 10 ? `${value.toFixed(2)} ms` : value < 2000 ? `${Math.round(value)} ms` : `${(value / 1000).toFixed(1)} s`;
export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(bytes < 1e7 ? 2 : 0)} MB`;

/** A row that holds a ratio to its limit. A miss makes the run exit with 1. */
export function report(work, figures, value, limit) {
  if (value > limit) process.exitCode = 1;
  printRow(work, figures, value.toFixed(2), `${limit}${value > limit ? " **missed**" : ""}`);
}

export function reportRace(work, [ours, theirs], limit) {
  report(work, `${ms(ours)} against ${ms(theirs)}`, ours / theirs, limit);
}

export const printReportHeader = () => printHeader("Work", "Measured", "Ratio", "Limit");

export function newRepository(tool, ...flags) {
  const work = folder();
  run(work, [...(tool === "git" ? ["git", "init", "-q"] : [...XVC, "init"]), ...flags]);
  return work;
}

/** The time and the peak resident memory of an xvc process. */
export function peakMemory(cwd, [node, ...args]) {
  const hook = join(scratch, "peak.cjs");
  writeFileSync(
    hook,
    'process.on("exit", () => require("node:fs").writeSync(2, "\\n" + process.resourceUsage().maxRSS));',
  );
  let done;
  const time = milliseconds(() => {
    // The shell comes between because a child starts with its parent's peak.
    done = run(cwd, ["sh", "-c", '"$@"; exit', "sh", node, "-r", hook, ...args], {
      stdio: ["ignore", "ignore", "pipe"],
    });
  });
  return { time, bytes: 1024 * Number(done.stderr.toString().split("\n").at(-1)) };
}
