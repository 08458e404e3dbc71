// The files on which a git merge or rebase has stopped. Each is merged again from git's three stages, but only while it
// still holds what git or xvc last wrote there.
import { existsSync, lstatSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Conflict, SideName } from "../merge/draft.js";
import type { DetailedMerge } from "../merge/merge-file.js";
import { marksOf } from "../repository/merging/merge-state.js";
import { openConflicts, takeSide } from "../repository/merging/take-side.js";
import { NO_BYTES } from "../util/bytes.js";
import { groupBy } from "../util/collections.js";
import { readBytes, writeNamedFile } from "../util/files.js";
import { sha256 } from "../util/hash.js";
import { isUnderAny } from "../util/paths.js";
import { decodePlainText } from "../xml/plain-text.js";
import { findBlobs, readAsWorkingFile } from "./blobs.js";
import type { GitRepository } from "./git-repository.js";
import { mergeStages } from "./merge-driver.js";

export interface UnmergedFile {
  readonly path: string;
  /** The ids of the base, ours and theirs, where there is such a regular file. */
  readonly stages: readonly (string | undefined)[];
}

export function unmergedFiles(git: GitRepository, paths: readonly string[] = []): UnmergedFile[] {
  git.requireWorkingTree();
  const entries = git.fields(["ls-files", "--unmerged", "-z"]).map((line) => {
    const [, mode, id, stage, path] = /^(\d+) (\w+) (\d)\t(.*)$/s.exec(line) ?? [];
    return { path, stage: Number(stage), id: mode.startsWith("100") ? id : undefined };
  });
  return [...groupBy(entries, ({ path }) => path)]
    .filter(([path]) => isUnderAny(path, paths))
    .map(([path, own]) => ({ path, stages: [1, 2, 3].map((stage) => own.find((entry) => entry.stage === stage)?.id) }));
}

/** A conflicted file, merged again by structure. */
export class RemergedFile {
  private constructor(
    private readonly git: GitRepository,
    private readonly file: UnmergedFile,
    private readonly inputs: readonly Buffer[],
    readonly merged: DetailedMerge,
  ) {}

  /** Undefined if a side deleted the file, or it has no structure that xvc knows. */
  static of(git: GitRepository, file: UnmergedFile): RemergedFile | undefined {
    const { path, stages } = file;
    if (stages[1] === undefined || stages[2] === undefined) return undefined;
    const [base, ours, theirs] = stages.map((id) => (id === undefined ? NO_BYTES : readAsWorkingFile(git, id, path)));
    const merged = mergeStages(git, { path, base, ours, theirs });
    return merged.method === "xml" ? new RemergedFile(git, file, [base, ours, theirs], merged) : undefined;
  }

  /** The content to go on from: the new merge, less what has been settled since. Undefined if someone has edited the file. */
  current(): Buffer | undefined {
    const { path } = this.file;
    if (!lstatSync(this.workingFile, { throwIfNoEntry: false })?.isFile()) return undefined;
    const bytes = readBytes(this.workingFile, path);
    if (existsSync(this.noteFile) && readFileSync(this.noteFile, "utf8") === sha256(bytes)) return bytes;
    return this.isAsGitLeftIt(bytes) ? this.merged.content : undefined;
  }

  conflictsIn(content: Buffer): readonly Conflict[] {
    return openConflicts(content, {
      path: this.file.path,
      marks: marksOf(this.merged),
      conflicts: this.merged.conflicts,
    });
  }

  /** `count` is the number of blocks that were settled. */
  taking(content: Buffer, side: SideName, xpath: string | undefined): { content: Buffer; count: number } {
    const marks = marksOf(this.merged);
    return marks ? takeSide(content, { path: this.file.path, marks }, side, xpath) : { content, count: 0 };
  }

  /** Once nothing is left to settle, git is told so. */
  save(content: Buffer, isResolved: boolean): void {
    mkdirSync(this.git.cacheFolder, { recursive: true });
    writeNamedFile(this.workingFile, [content]);
    if (isResolved) this.git.text(["add", "--", this.file.path]);
    if (isResolved) rmSync(this.noteFile, { force: true });
    else writeFileSync(this.noteFile, sha256(content));
  }

  private get workingFile(): string {
    return join(this.git.root, this.file.path);
  }

  /** It holds the hash of what xvc last wrote for this conflict. */
  private get noteFile(): string {
    return join(this.git.cacheFolder, `written-${sha256(JSON.stringify(this.file)).slice(0, 32)}`);
  }

  private isAsGitLeftIt(bytes: Buffer): boolean {
    const { git, file, inputs, merged } = this;
    // Most of git's commands record what they wrote. For the others it is made again, in each style of markers.
    const [recorded] = findBlobs(git, [`AUTO_MERGE:${file.path}`]);
    if (recorded && readAsWorkingFile(git, recorded.id, file.path).equals(bytes)) return true;
    const withoutLabels = (content: Buffer): string =>
      decodePlainText(content).replace(/^([<|>]{7,}) [^\r\n]*/gm, "$1");
    const isSame = (candidate: Buffer): boolean => withoutLabels(candidate) === withoutLabels(bytes);
    return bytes.equals(inputs[1]) || isSame(merged.content) || this.lineMerges().some(isSame);
  }

  private lineMerges(): Buffer[] {
    const scratch = mkdtempSync(join(tmpdir(), "xvc-"));
    try {
      const [base, ours, theirs] = this.inputs.map((bytes, at) => {
        writeFileSync(join(scratch, String(at)), bytes);
        return join(scratch, String(at));
      });
      const allowed = Array.from({ length: 256 }, (_, code) => code);
      return ["merge", "diff3", "zdiff3"]
        .map((style) =>
          this.git.bytes(["-c", `merge.conflictStyle=${style}`, "merge-file", "-p", ours, base, theirs], { allowed }),
        )
        .filter((content) => content.length > 0);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
}
