// The files on which a git merge or rebase has stopped. Each is merged again from git's three stages, but only while it
// still holds what git or xvc last wrote there.

import { existsSync, lstatSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseJsonObject } from "../formats/json-object.js";
import { type Answered, answerAt, withAnswers } from "../merge/choose-questions.js";
import type { SideName } from "../merge/draft.js";
import type { DetailedMerge } from "../merge/merge-file.js";
import { type MergedContent, marksOf } from "../repository/merging/merge-state.js";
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
  /** No stage is a link or a submodule. */
  readonly hasOnlyFiles: boolean;
}

export function unmergedFiles(git: GitRepository, paths: readonly string[] = []): UnmergedFile[] {
  git.requireWorkingTree();
  const entries = git.fields(["ls-files", "--unmerged", "-z"]).map((line) => {
    const [, mode, id, stage, path] = /^(\d+) (\w+) (\d)\t(.*)$/s.exec(line) ?? [];
    return { path, stage: Number(stage), id: mode.startsWith("100") ? id : undefined };
  });
  return [...groupBy(entries, ({ path }) => path)]
    .filter(([path]) => isUnderAny(path, paths))
    .map(([path, own]) => ({
      path,
      hasOnlyFiles: own.every(({ id }) => id !== undefined),
      stages: [1, 2, 3].map((stage) => own.find((entry) => entry.stage === stage)?.id),
    }));
}

/** What xvc last wrote for a conflict, and with which answers. */
type Note = Pick<MergedContent, "written" | "answers">;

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
    return merged.method === "xml" || merged.method === "parts"
      ? new RemergedFile(git, file, [base, ours, theirs], merged)
      : undefined;
  }

  /** Where to go on from: the new merge, less what has been settled since. Undefined if someone has edited the file. */
  current(): Answered | undefined {
    const { file, merged } = this;
    if (!lstatSync(this.workingFile, { throwIfNoEntry: false })?.isFile()) return undefined;
    const bytes = readBytes(this.workingFile, file.path);
    const note: Partial<Note> = existsSync(this.noteFile)
      ? parseJsonObject(readBytes(this.noteFile), this.noteFile)
      : {};
    const answers = note.answers?.map((answer) => answer ?? undefined) ?? [];
    if (note.written === sha256(bytes))
      return answers.length > 0 ? withAnswers(merged.decide, answers) : this.marked(bytes, 0);
    return this.isAsGitLeftIt(bytes) ? this.marked(merged.content, 0) : undefined;
  }

  taking({ content, answers }: Answered, side: SideName, xpath: string | undefined): Answered {
    const [{ path }, marks] = [this.file, marksOf(this.merged)];
    if (!marks || answers.length > 0) return answerAt(this.merged.decide, answers, side, path, xpath);
    const taken = takeSide(content, { path, marks }, side, xpath);
    return this.marked(taken.content, taken.count);
  }

  /** Once nothing is left to settle, git is told so. */
  save({ content, answers, open }: Answered): void {
    mkdirSync(this.git.cacheFolder, { recursive: true });
    writeNamedFile(this.workingFile, [content]);
    if (open.length > 0) writeFileSync(this.noteFile, JSON.stringify({ written: sha256(content), answers }));
    else {
      this.git.text(["add", "--", this.file.path]);
      rmSync(this.noteFile, { force: true });
    }
  }

  private marked(content: Buffer, count: number): Answered {
    const { file, merged } = this;
    const open = openConflicts(content, { path: file.path, marks: marksOf(merged), conflicts: merged.conflicts });
    return { content, count, answers: [], open };
  }

  private get workingFile(): string {
    return join(this.git.root, this.file.path);
  }

  private get noteFile(): string {
    return join(
      this.git.cacheFolder,
      `written-${sha256(JSON.stringify({ path: this.file.path, stages: this.file.stages })).slice(0, 32)}`,
    );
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
