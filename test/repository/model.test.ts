// Two people and a remote do random things. Whatever happens, every version must read back as it was made, and no byte
// that exists only in a working file may be lost.

import { readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { expect, it } from "vitest";
import * as xvc from "../../src/index.js";
import { mergeCarrying } from "../../src/repository/merging/merge.js";
import { abortRebase, continueRebase, rebase, skipInRebase } from "../../src/repository/merging/rebase.js";
import { listStashes, popStash, pushStash } from "../../src/repository/merging/stash.js";
import { addFiles } from "../../src/repository/working/add.js";
import { switchHead } from "../../src/repository/working/checkout.js";
import { commitAsAsked } from "../../src/repository/working/commit.js";
import { reset, restoreFiles, restoreNodes } from "../../src/repository/working/reset.js";
import { piecesWithHash } from "../../src/store/upkeep/saved.js";
import { Random } from "../support/random.mjs";
import { Sandbox } from "../support/sandbox.js";

const PATHS = ["a.xml", "b.xml", "c.xml", "docs/d.xml", "docs/e.xml", "notes.txt"];
const BRANCHES = ["main", "one", "two"];
const SEEDS = Number(process.env.RUNS ?? 6);

function workingFiles({ root }) {
  const entries = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map(({ parentPath, name }) => relative(root, join(parentPath, name)));
  const own = paths.filter((path) => !path.startsWith(".xvc")).sort();
  return Object.fromEntries(own.map((path) => [path, readFileSync(join(root, path), "utf8")]));
}

function filesAt({ repository }, hash) {
  const paths = xvc.listFiles(repository, hash).map(({ path }) => path);
  return Object.fromEntries(paths.map((path) => [path, xvc.readFile(repository, path, hash).toString()]));
}

function stashedTexts({ repository }) {
  const states = listStashes(repository).flatMap(({ files }) => files.flatMap(({ state }) => state ?? []));
  return states.map(({ hash }) => Buffer.concat([...piecesWithHash(repository.store, hash, "")]).toString());
}

/** The versions that a name or HEAD reaches. */
function namedVersions({ repository }) {
  const { hash } = xvc.status(repository);
  const logs = [xvc.log(repository, { all: true }), hash ? xvc.log(repository) : []];
  return new Set(logs.flatMap((versions) => [...versions].map((version) => version.hash)));
}

class World {
  /** What each version held when it was first seen, in either repository. */
  versions = new Map();
  remote = new Sandbox({ bare: true });
  people = [new Sandbox(), new Sandbox()];
  /** The commands that have succeeded, and the texts that people have typed. */
  done = new Set();
  typed = new Set();
  serial = 0;

  constructor(public random) {
    for (const { repository } of this.people) xvc.addRemote(repository, "origin", this.remote.root);
  }

  /** Gives one of a document's three fields a value that nothing has had before. */
  edit(box) {
    const [path, field] = [this.random.pick(PATHS), this.random.pick(["x", "y", "z"])];
    const old = box.has(path) ? box.read(path) : `<doc of="${path}">\n<x>0</x>\n<y>0</y>\n<z>0</z>\n</doc>\n`;
    box.write({ [path]: old.replace(new RegExp(`<${field}>\\d+`), `<${field}>${++this.serial}`) });
    this.typed.add(box.read(path));
  }

  /** The forced ones may overwrite edits, and keep them only for `undo`. The carrying ones merge them with other changes. */
  commands({ repository }) {
    const [path, other] = [this.random.pick(PATHS), this.random.pick(PATHS)];
    const branch = this.random.pick(BRANCHES);
    const revision = this.random.pick([branch, branch, "HEAD~1", `origin/${branch}`]);
    const node = this.random.pick(["//x", "//y", "//z"]);
    return {
      commit: () => xvc.commit(repository, { paths: [""] }),
      commitOne: () => xvc.commit(repository, { paths: [path] }),
      commitTracked: () => xvc.commit(repository),
      move: () => xvc.move(repository, path, other),
      remove: () => xvc.remove(repository, [path]),
      branch: () => xvc.checkout(repository, "HEAD", { newBranch: branch }),
      deleteBranch: () => xvc.deleteBranch(repository, branch, { force: true }),
      checkout: () => xvc.checkout(repository, revision),
      checkoutFile: () => xvc.checkoutFiles(repository, [{ path, revision }]),
      checkoutTo: () => xvc.checkoutTo(repository, { path, revision }, join(repository.root, basename(other))),
      merge: () => xvc.merge(repository, revision),
      revert: () => xvc.revert(repository, revision),
      undo: () => xvc.undo(repository),
      undoAgain: () => xvc.undo(repository),
      gc: () => xvc.gc(repository),
      push: () => xvc.push(repository),
      pull: () => xvc.pull(repository),
      add: () => addFiles(repository, [path]),
      amend: () => commitAsAsked(repository, { amend: true }),
      commitNode: () => commitAsAsked(repository, { paths: [path], node }),
      reset: () => reset(repository, revision, this.random.pick(["soft", "mixed"])),
      stash: () => pushStash(repository, { includeUntracked: this.random.chance(0.5) }),
      rebase: () => rebase(repository, revision),
      continueRebase: () => continueRebase(repository),
      carryingPop: () => popStash(repository),
      carryingSwitch: () => switchHead(repository, revision, { autostash: true }),
      carryingMerge: () => mergeCarrying(repository, revision, {}, true),
      carryingRebase: () => rebase(repository, revision, { autostash: true }),
      forcedReset: () => reset(repository, revision, "hard"),
      forcedRestore: () => restoreFiles(repository, [path], revision),
      forcedRestoreNode: () => restoreNodes(repository, path, node, revision),
      forcedSkip: () => skipInRebase(repository),
      forcedAbortRebase: () => abortRebase(repository),
      forcedCheckout: () => xvc.checkout(repository, revision, { force: true }),
      forcedResolve: () => xvc.resolve(repository, { take: this.random.pick(["ours", "theirs"]) }),
      forcedAbort: () => xvc.abortMerge(repository),
    };
  }

  /** All the texts that named versions hold. New versions are noted on the way. */
  heldTexts(box) {
    const hashes = [...namedVersions(box)];
    for (const hash of hashes) if (!this.versions.has(hash)) this.versions.set(hash, filesAt(box, hash));
    return new Set(hashes.flatMap((hash) => Object.values(this.versions.get(hash))));
  }

  /** Random work seldom has two branches change one field, which a rebase needs if it is to stop. */
  provokeRebase(box) {
    const [{ repository }, branch] = [box, `rival-${++this.serial}`];
    const { branch: own, merge, rebase: stopped, changes, hash } = xvc.status(repository);
    if (!own || !hash || merge || stopped || changes.length > 0) return;
    xvc.createBranch(repository, branch);
    for (const name of [branch, own]) {
      xvc.checkout(repository, name);
      box.commit({ "contested.xml": `<x>${++this.serial}</x>` });
    }
    rebase(repository, branch);
    if (this.random.chance(0.7)) box.write({ "contested.xml": `<x>${++this.serial}</x>` });
  }

  async step() {
    const box = this.random.pick(this.people);
    if (this.random.chance(0.12)) this.provokeRebase(box);
    if (this.random.chance(0.5)) this.edit(box);
    if (this.random.chance(0.03)) rmSync(box.path(this.random.pick(PATHS)), { force: true });
    // A rebase seldom stops by chance, and would then stand in the way of most other commands for long.
    const wanted =
      xvc.status(box.repository).rebase && this.random.chance(0.7) ? /continueRebase|Skip|AbortRebase|Resolve/ : /./;
    const possible = Object.entries(this.commands(box)).filter(([own]) => wanted.test(own));
    const untried = possible.filter(([own]) => !this.done.has(own));
    const [name, command] = this.random.pick(untried.length > 0 && this.random.chance(0.3) ? untried : possible);
    const [before, held] = [workingFiles(box), this.heldTexts(box)];
    const operations = xvc.listOperations(box.repository).length;
    try {
      const result = await command();
      this.done.add(name);
      if (name === "commit") expect(filesAt(box, result.version.hash)).toEqual(before);
    } catch (error) {
      if (!(error instanceof xvc.XvcError) || ["damaged", "io"].includes(error.code)) throw error;
      expect(workingFiles(box), `${name} failed, and changed files`).toEqual(before);
      return;
    }
    const kept = new Set([...Object.values(workingFiles(box)), ...this.heldTexts(box), ...stashedTexts(box)]);
    // The markers that a merge wrote are nobody's work, so taking the merge back may drop them.
    const isWork = (text) => !held.has(text) && (!name.startsWith("undo") || this.typed.has(text));
    const lost = Object.values(before).filter((text) => isWork(text) && !kept.has(text));
    if (name.startsWith("carrying")) {
      const [known, left] = [[...held].join(), [...kept].join()];
      const edits = lost.flatMap((text) => text.match(/<[xyz]>\d+</g) ?? []).filter((edit) => !known.includes(edit));
      expect(
        edits.filter((edit) => !left.includes(edit)),
        `${name} lost edits`,
      ).toEqual([]);
    } else if (!name.startsWith("forced")) expect(lost, `${name} lost work`).toEqual([]);
    const isUndoable = !/^(undo|pull)/.test(name) && xvc.listOperations(box.repository).length > operations;
    if (isUndoable && (lost.length > 0 || this.random.chance(0.15))) {
      xvc.gc(box.repository);
      xvc.undo(box.repository);
      expect(workingFiles(box), `undo of ${name}`).toEqual(before);
    }
  }

  checkVersions() {
    for (const box of this.people) {
      for (const hash of namedVersions(box)) expect(filesAt(box, hash)).toEqual(this.versions.get(hash));
    }
    for (const { hash } of xvc.log(this.remote.repository, { all: true }))
      expect(filesAt(this.remote, hash)).toEqual(this.versions.get(hash));
    for (const { repository } of [...this.people, this.remote]) expect(xvc.verify(repository).damage).toEqual([]);
  }
}

it("keeps every version and every uncommitted byte through random work", async () => {
  const done = new Set();
  for (let seed = 0; seed < SEEDS; seed++) {
    const world = new World(new Random(seed));
    const [first, second] = world.people;
    first.commit({ "a.xml": '<doc of="a.xml">\n<x>0</x>\n<y>0</y>\n<z>0</z>\n</doc>\n' });
    await xvc.push(first.repository);
    await xvc.pull(second.repository);
    for (let step = 0; step < 200; step++) {
      await world
        .step()
        .catch((error) =>
          Promise.reject(Object.assign(error, { message: `seed ${seed}, step ${step}: ${error.message}` })),
        );
    }
    for (const box of world.people) world.heldTexts(box);
    world.checkVersions();
    for (const name of world.done) done.add(name);
    if (seed === SEEDS - 1) expect([...done].sort()).toEqual(Object.keys(world.commands(first)).sort());
  }
});
