// The files that a diff compares in a git repository.

import { existsSync, lstatSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import type { Side } from "../diff/sides.js";
import { XvcError } from "../errors.js";
import { notInVersion } from "../repository/names/revisions.js";
import type { DiffSelection } from "../repository/reading/diff.js";
import type { FileAtRevision } from "../repository/reading/history.js";
import { type Sides, withUnresolved } from "../repository/reading/stored-pairs.js";
import { compareText, once } from "../util/collections.js";
import { readBytes } from "../util/files.js";
import { required } from "../util/invariant.js";
import { isUnderAny } from "../util/paths.js";
import { listTree, readAsWorkingFile, readBlob } from "./blobs.js";
import { type ChangedFile, type ChangedSide, changedFiles } from "./changed-files.js";
import type { Commits } from "./commits.js";
import type { GitRepository } from "./git-repository.js";
import { unresolvedInGit } from "./open-in-git.js";
import { RecodedFiles } from "./recoded.js";
import { unmergedFiles } from "./stopped-merge.js";

export function gitPairs(git: GitRepository, commits: Commits, selection: DiffSelection): Sides[] {
  const recoded = new RecodedFiles(git);
  const toPair = ({ before, after }: ChangedFile): Sides => {
    // Beside a working file, the other side is read as a checkout would write it, so that git's conversions are no change.
    const hasWorkingFile = [before, after].some((side) => side && side.id === undefined);
    const toSide = ({ path, mode, id }: ChangedSide): Side => {
      const stored = (blob: string): Buffer =>
        hasWorkingFile ? readAsWorkingFile(git, blob, path) : recoded.readable(path, readBlob(git, blob));
      return {
        path,
        mode: mode || undefined,
        read: once(() => (id === undefined ? readWorkingFile(git, path) : stored(id))),
      };
    };
    return {
      file: required(after ?? before, "either side of a pair").path,
      before: before && toSide(before),
      after: after && toSide(after),
      renamed: !("before" in selection) && before && after && before.path !== after.path,
      sameBytes: before?.id !== undefined && before.id === after?.id,
    };
  };
  if ("before" in selection)
    return [
      toPair({ before: namedSide(git, commits, selection.before), after: namedSide(git, commits, selection.after) }),
    ];
  const { paths = [] } = selection;
  const what = comparedBy(git, commits, selection);
  let changes = changedFiles(git, what, paths);
  if (changes.length === 0 && !("version" in selection)) requireKnown(git, what, paths);
  // The other end of a rename may lie outside the paths.
  if (paths.length > 0 && changes.some(({ before, after }) => !before || !after))
    changes = changedFiles(git, what).filter(({ before, after }) =>
      [before, after].some((side) => side && isUnderAny(side.path, paths)),
    );
  const pairs = changes.map(toPair);
  const isWorkingTree = !("version" in selection) && selection.to === undefined && !selection.staged;
  const unmerged = (isWorkingTree ? unmergedFiles(git, paths) : []).map(
    (file) => [file.path, () => unresolvedInGit(git, file)] as const,
  );
  return withUnresolved(pairs, new Map(unmerged)).sort((one, other) => compareText(one.file, other.file));
}

function readWorkingFile({ root }: GitRepository, path: string): Buffer {
  const file = join(root, path);
  return lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()
    ? readlinkSync(file, "buffer")
    : readBytes(file, path);
}

function namedSide(git: GitRepository, commits: Commits, { path, revision }: FileAtRevision): ChangedSide {
  if (revision === undefined) {
    git.requireWorkingTree();
    return { path, mode: 0, id: undefined };
  }
  const entry = listTree(git, commits.resolve(revision), [path]).find((own) => own.path === path);
  if (!entry) throw notInVersion(path, revision);
  return entry;
}

/** The arguments for `git diff`. As in git, with no revision the working files are compared with the index. */
function comparedBy(
  git: GitRepository,
  commits: Commits,
  selection: Exclude<DiffSelection, { before: unknown }>,
): string[] {
  if ("version" in selection) {
    const id = commits.resolve(selection.version);
    return [commits.find(`${id}^`) ?? git.text(["hash-object", "-t", "tree", "--stdin"], { input: "" }), id];
  }
  const { from, to, staged } = selection;
  if (to !== undefined) return [commits.resolve(from ?? "HEAD"), commits.resolve(to)];
  git.requireWorkingTree();
  const revisions = from === undefined ? [] : [commits.resolve(from)];
  return staged ? ["--cached", ...revisions] : from === undefined ? ["--ours"] : revisions;
}

function requireKnown(git: GitRepository, what: readonly string[], paths: readonly string[]): void {
  const isKnown = (path: string): boolean =>
    existsSync(join(git.root, path)) || what.some((id) => !id.startsWith("-") && listTree(git, id, [path]).length > 0);
  const path = paths.find((own) => !isKnown(own));
  if (path !== undefined)
    throw new XvcError("not-found", `"${path}" is neither a revision nor a tracked path`, { data: { path } });
}
