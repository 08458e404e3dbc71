// Two people and a remote do random things. Whatever happens, every version must read back as it was made, and no byte
// that exists only in a working file may be lost.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { expect, it } from "vitest";
import * as xvc from "../../src/index.js";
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

  /** The forced ones may overwrite edits, and keep them only for `undo`. */
  commands({ repository }) {
    const [path, other] = [this.random.pick(PATHS), this.random.pick(PATHS)];
    const branch = this.random.pick(BRANCHES);
    const revision = this.random.pick([branch, branch, "HEAD~1", `origin/${branch}`]);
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

  async step() {
    const box = this.random.pick(this.people);
    if (this.random.chance(0.5)) this.edit(box);
    if (this.random.chance(0.03)) rmSync(box.path(this.random.pick(PATHS)), { force: true });
    const [name, command] = this.random.pick(Object.entries(this.commands(box)));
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
    const kept = new Set([...Object.values(workingFiles(box)), ...this.heldTexts(box)]);
    // The markers that a merge wrote are nobody's work, so taking the merge back may drop them.
    const isWork = (text) => !held.has(text) && (!name.startsWith("undo") || this.typed.has(text));
    const lost = Object.values(before).filter((text) => isWork(text) && !kept.has(text));
    if (!name.startsWith("forced")) expect(lost, `${name} lost work`).toEqual([]);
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
