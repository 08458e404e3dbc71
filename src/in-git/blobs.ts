// The files of git's commits.
import { XvcError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { GitRepository } from "./git-repository.js";

export interface Blob {
  readonly id: string;
  readonly size: number;
}

export interface TreeEntry extends Blob {
  readonly path: string;
  readonly mode: number;
}

/** The files under some paths of a commit. Submodules are none. */
export function listTree(git: GitRepository, commit: string, paths: readonly string[] = []): TreeEntry[] {
  const limited = paths.includes("") ? [] : paths;
  return git.fields(["ls-tree", "-r", "-l", "-z", "--full-tree", commit, "--", ...limited]).flatMap((line) => {
    const [, mode, id, size, path] = /^(\d+) blob (\w+) +(\d+)\t(.*)$/s.exec(line) ?? [];
    return path === undefined ? [] : { path, id, size: Number(size), mode: Number.parseInt(mode, 8) };
  });
}

/** For each name, such as an id or `COMMIT:PATH`, the file that it stands for, if any. */
export function findBlobs(git: GitRepository, names: readonly string[]): (Blob | undefined)[] {
  // A batch has a name on each line, so a name with a line break is looked up by itself first.
  const plain = names.map((name) =>
    /[\r\n]/.test(name) ? git.text(["rev-parse", "-q", "--verify", name], { allowed: [1] }) : name,
  );
  const answers =
    names.length === 0 ? [] : git.text(["cat-file", "--batch-check"], { input: `${plain.join("\n")}\n` }).split("\n");
  return answers.map((answer) => {
    const [, id, size] = /^([0-9a-f]{40,}) blob (\d+)$/.exec(answer) ?? [];
    return id === undefined ? undefined : { id, size: Number(size) };
  });
}

const BYTES_AT_ONCE = 32 << 20;

/** Their contents, in order. Git is started once for many small ones. */
export function* readBlobs(git: GitRepository, blobs: readonly Blob[]): Generator<Buffer> {
  for (let from = 0, to = 0; from < blobs.length; from = to) {
    if (blobs[from].size > LIMITS.fileBytes) throw pastLimit("fileBytes", `the git object ${blobs[from].id}`);
    for (let bytes = 0; to < blobs.length && (to === from || bytes + blobs[to].size < BYTES_AT_ONCE); to++)
      bytes += blobs[to].size;
    const batch = blobs.slice(from, to);
    const output = git.bytes(["cat-file", "--batch"], { input: batch.map(({ id }) => `${id}\n`).join("") });
    let offset = 0;
    for (const { id, size } of batch) {
      const header = `${id} blob ${size}\n`;
      if (output.toString("latin1", offset, offset + header.length) !== header)
        throw new XvcError("io", `git cannot read the object ${id}`);
      yield output.subarray(offset + header.length, offset + header.length + size);
      offset += header.length + size + 1;
    }
  }
}

export function readBlob(git: GitRepository, id: string): Buffer {
  return git.bytes(["cat-file", "blob", id]);
}

/** A file as a checkout would write it, with the line ends, encoding and filters that its attributes ask for. */
export function readAsWorkingFile(git: GitRepository, id: string, path: string): Buffer {
  return git.bytes(["cat-file", "--filters", `--path=${path}`, id]);
}
