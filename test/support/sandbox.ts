import { execFileSync } from "node:child_process";
import {
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { run } from "../../src/cli/main.js";
import { checkout, commit, initRepository, merge } from "../../src/index.js";

export const XVC = resolve("bin/xvc.js");

/** A scratch folder that goes away with the test. */
export class Folder {
  root = realpathSync(mkdtempSync(join(tmpdir(), "xvc-test-")));

  constructor(files = {}) {
    onTestFinished(() => rmSync(this.root, { recursive: true, force: true }));
    this.write(files);
  }

  path(name) {
    return join(this.root, name);
  }

  /** Null deletes a file. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      if (content === null) rmSync(this.path(name));
      else writeFileSync(this.path(name), content);
    }
  }

  read(name) {
    return readFileSync(this.path(name), "utf8");
  }

  bytes(name) {
    return readFileSync(this.path(name));
  }

  has(name) {
    return existsSync(this.path(name));
  }

  /** Runs a command in this process. */
  async run(args, { terminal = false, input = undefined, runner = run } = {}) {
    const [out, err] = [[], []];
    const descriptor = openSync(input ?? "/dev/null", "r");
    const code = await runner(args, {
      cwd: this.root,
      outIsTerminal: () => terminal,
      errIsTerminal: () => false,
      input: descriptor,
      out: (...pieces) => out.push(Buffer.concat(pieces)),
      err: (data) => err.push(data),
    });
    closeSync(descriptor);
    return { code, bytes: Buffer.concat(out), out: Buffer.concat(out).toString(), err: Buffer.concat(err).toString() };
  }

  /** A command's output and exit code as one text, less what differs from run to run. */
  async xvc(...args) {
    const { code, out, err } = await this.run(args);
    return `${out}${err}${code === 0 ? "" : `[exit ${code}]`}`
      .trimEnd()
      .replaceAll(this.root, "ROOT")
      .replace(/\b[0-9a-f]{10}\b/g, "HASH")
      .replace(/\d{4}-\d\d-\d\d( \d\d:\d\d(:\d\d)?( \+0000)?)?/g, "DATE");
  }

  async json(...args) {
    return JSON.parse((await this.run([...args, "--json"])).out);
  }

  git(...args) {
    return execFileSync("git", args, { cwd: this.root, encoding: "utf8", stdio: "pipe" }).trimEnd();
  }
}

/** A scratch folder with a repository in it. */
export class Sandbox extends Folder {
  warnings = [];
  private commits = 0;

  constructor(options = {}) {
    super();
    this.repository = initRepository(this.root, { ...options, onWarning: (message) => this.warnings.push(message) });
    onTestFinished(() => this.repository.close());
  }

  /** Writes files and commits them, each commit a minute after the last. */
  commit(files, options = {}) {
    this.write(files);
    const date = new Date(1_700_000_000_000 + 60_000 * this.commits++);
    return commit(this.repository, { paths: Object.keys(files), date, ...options }).version;
  }
}

/** A repository in the middle of a merge of the branch `other`. Each argument has a version's files. */
export function conflicted(base, ours, theirs) {
  const box = new Sandbox();
  box.commit(base);
  checkout(box.repository, "HEAD", { newBranch: "other" });
  box.commit(theirs);
  checkout(box.repository, "main");
  box.commit(ours);
  merge(box.repository, "other");
  return box;
}

export function errorOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("it did not fail");
}
