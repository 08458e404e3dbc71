// Every writing command is killed, and given a full disk, at each of its steps. Afterwards the repository must be as it
// was before the command or as the command would have left it, and whole.

import { spawnSync } from "node:child_process";
import { cpSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { checkout, createBranch, createTag, merge } from "../../src/index.js";
import { rebase } from "../../src/repository/merging/rebase.js";
import { pushStash } from "../../src/repository/merging/stash.js";
import { Folder, Sandbox, XVC } from "../support/sandbox.js";

const require = createRequire(import.meta.url);
const { hookSteps } = require("../support/interrupt.js");
const doc = (a, b) => `<r><a>${a}</a><b>${b}</b></r>`;
const STREAM =
  "commit refs/heads/imported\ncommitter T <t@example.org> 0 +0000\ndata 0\nM 644 inline i.xml\ndata 4\n<i/>\n\n";

function prepared(prepare) {
  const box = new Sandbox();
  box.commit({ "a.xml": doc(0, 0), "gone.txt": "x" });
  for (const [branch, files] of [
    ["side", { "a.xml": doc(0, 1), "gone.txt": null, "dir/new.xml": "<n/>" }],
    ["rival", { "a.xml": doc(2, 0) }],
  ]) {
    checkout(box.repository, "main", { newBranch: branch });
    box.commit(files);
  }
  checkout(box.repository, "main");
  box.commit({ "a.xml": doc(1, 0) });
  box.write({ ".xvc/stream": STREAM });
  prepare?.(box);
  box.repository.store.checkpoint();
  return box;
}

const edit = (box) => box.write({ "a.xml": doc(7, 7) });
const conflict = (box) => merge(box.repository, "rival");
const stoppedRebase = (box) => rebase(box.repository, "rival");

function stashed(box) {
  edit(box);
  pushStash(box.repository);
}

function resolvedRebase(box) {
  stoppedRebase(box);
  edit(box);
}

const COMMANDS = [
  [["commit"], edit],
  [["checkout", "side"]],
  [["checkout", "--force", "a.xml@v1"], edit],
  [["merge", "side"]],
  [["merge", "rival"]],
  [["merge", "--abort"], conflict],
  [["resolve", "--theirs"], conflict],
  [["revert", "v2"]],
  [["cherry-pick", "side"]],
  [["mv", "a.xml", "moved/b.xml"], edit],
  [["rm", "gone.txt"]],
  [["branch", "-D", "side"], (box) => createBranch(box.repository, "kept")],
  [["tag", "-d", "first"], (box) => createTag(box.repository, "first")],
  [["add", "new.xml"], (box) => box.write({ "new.xml": "<n/>" })],
  [["commit", "--amend"], edit],
  [["commit", "a.xml", "--node", "//a"], edit],
  [["restore", "a.xml"], edit],
  [["restore", "a.xml", "--node", "//a"], edit],
  [["reset", "--hard", "side"], edit],
  [["switch", "side", "--autostash"], edit],
  [["stash"], edit],
  [["stash", "pop"], stashed],
  [["rebase", "side"]],
  [["rebase", "--continue"], resolvedRebase],
  [["rebase", "--abort"], stoppedRebase],
  [["import"]],
  [["undo"], (box) => merge(box.repository, "side")],
  [["gc"]],
];

function copyOf(box) {
  const copy = new Folder();
  cpSync(box.root, copy.root, { recursive: true });
  return copy;
}

/** All that a user could see, once the next command has run. */
async function stateOf(box) {
  expect(await box.xvc("verify")).toContain("are whole");
  const entries = readdirSync(box.root, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && !/\.xvc($|\/)/.test(entry.parentPath),
  );
  const files = entries.map(({ parentPath, name }) => [
    resolve(parentPath, name).slice(box.root.length),
    box.read(resolve(parentPath, name).slice(box.root.length)),
  ]);
  return JSON.stringify([
    files.sort(),
    await box.xvc("log", "--all", "--oneline"),
    await box.xvc("status"),
    await box.xvc("stash", "list"),
    await box.xvc("undo", "--list"),
  ]);
}

describe.each(COMMANDS.map(([args, prepare]) => ({ name: args.join(" "), args, prepare })))(
  "$name",
  ({ args, prepare }) => {
    async function expectAllOrNothing(interrupt) {
      const start = prepared(prepare);
      const finished = copyOf(start);
      await finished.run(args, { input: finished.path(".xvc/stream") });
      const allowed = [await stateOf(copyOf(start)), await stateOf(finished)];
      let step = 0;
      for (let box = copyOf(start); await interrupt(box, step); box = copyOf(start))
        expect(allowed, `at step ${step++}`).toContain(await stateOf(box));
      expect(step).toBeGreaterThan(1);
    }

    it("is all or nothing when killed", () =>
      expectAllOrNothing((box, step) => {
        const options = { cwd: box.root, input: STREAM, env: { ...process.env, KILL_AT: String(step) } };
        return (
          spawnSync("node", ["-r", resolve("test/support/interrupt.js"), XVC, ...args], options).signal === "SIGKILL"
        );
      }));

    it("is all or nothing, with a clear error, on a full disk", () =>
      expectAllOrNothing(async (box, step) => {
        let left = step;
        const fail = (code) => {
          if (left-- === 0) throw Object.assign(new Error("full"), { code });
        };
        const restore = hookSteps(fail, (sql) => /^\s*(INSERT|UPDATE|DELETE|COMMIT)/.test(sql));
        // The build calls `fs` through its module object, where the hooks are.
        const { code, err } = await box
          .run(args, { input: box.path(".xvc/stream"), runner: require("../../dist/cli/main.js").run })
          .finally(restore);
        if (code === 2) expect(err).toMatch(/^error: .*the disk is full/m);
        return left < 0;
      }));
  },
);
