import { spawnSync } from "node:child_process";
import { Folder, XVC } from "./sandbox.js";

/** A scratch git repository. Its commits are a minute apart. */
export class GitFolder extends Folder {
  private commits = 0;

  constructor(files = undefined) {
    super();
    this.git("init", "-q", "-b", "main");
    if (files) this.commit(files);
  }

  /** Returns the commit's id. */
  commit(files, ...flags) {
    this.write(files);
    this.git("add", "-A");
    this.git(
      "commit",
      "-qm",
      `commit ${++this.commits}`,
      `--date=${1_700_000_000 + 60 * this.commits} +0100`,
      ...flags,
    );
    return this.git("rev-parse", "HEAD");
  }

  /** Commits to a new branch `other`, and then to main. */
  diverge(ours, theirs) {
    this.git("checkout", "-qb", "other");
    const other = this.commit(theirs);
    this.git("checkout", "-q", "main");
    return [this.commit(ours), other];
  }

  /** Runs a shell command in which `xvc` is a process of its own, as it is for git. */
  sh(command, env = {}) {
    const script = `xvc() { "${process.execPath}" "${XVC}" "$@"; }; ${command}`;
    const { status, stdout, stderr } = spawnSync("sh", ["-c", script], {
      cwd: this.root,
      encoding: "utf8",
      env: { ...process.env, ...env },
    });
    return { code: status, out: stdout, err: stderr };
  }
}

export const tag = (x, y) => `<r>\n<a x="${x}" y="${y}"/>\n</r>\n`;
