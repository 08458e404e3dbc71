// Gets a stream out of a git repository, with the facts that a stream cannot tell.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { XvcError } from "../../errors.js";
import { append } from "../../util/collections.js";
import { gitDiagnostics, runGit } from "./run-git.js";

export interface GitFacts {
  readonly currentBranch?: string;
  /** `HEAD` in the stream stands for commits that no branch or tag reaches. */
  readonly isDetached?: boolean;
  /** What the stream lacks: for each kind, its names. */
  readonly leftOut?: ReadonlyMap<string, string[]>;
}

const NAMES = ["--branches", "--tags", "--remotes"];
const EXPORT_FLAGS = [
  "--use-done-feature",
  "--reencode=no",
  "--signed-tags=verbatim",
  "--tag-of-filtered-object=rewrite",
  "--mark-tags",
  "--show-original-ids",
];
const LARGE_OUTPUT = { maxBuffer: 2 ** 31 };
const CHANGES_IDS = "(so commit ids will differ after an export)";

const linesOf = (output: string): string[] => output.split("\n").filter((line) => line !== "");

/** Writes the history of `paths`, or of everything, to the descriptor `to`. */
export function exportFromGit(folder: string, paths: readonly string[], to: number): GitFacts {
  const currentBranch = runGit(folder, ["symbolic-ref", "--quiet", "--short", "HEAD"], [1]);
  const isDetached = currentBranch === "" && runGit(folder, ["rev-list", "-1", "HEAD", "--not", ...NAMES, "--"]) !== "";
  const tips = isDetached ? [...NAMES, "HEAD"] : NAMES;
  const unknown = paths.find(
    (path) => runGit(folder, ["rev-list", "-1", "--full-history", ...tips, "--", path]) === "",
  );
  if (unknown !== undefined) throw new XvcError("not-found", `${unknown} is in no commit of ${folder}`);
  // `fast-export` drops the "--", and then wants each path in a working tree, unless it has pathspec magic.
  const pathspecs = paths.map((path) => (path.startsWith(":") ? path : `:()${path}`));
  runGit(folder, ["fast-export", ...EXPORT_FLAGS, ...tips, "--", ...pathspecs], [], { stdio: ["ignore", to, "pipe"] });
  const leftOut = new Map<string, string[]>();
  for (const name of linesOf(runGit(folder, ["for-each-ref", "--format=%(refname)"], [], LARGE_OUTPUT))) {
    if (name.startsWith("refs/replace/")) append(leftOut, `the commits that are replaced ${CHANGES_IDS} by`, name);
    else if (!/^refs\/(heads|tags|remotes)\//.test(name)) append(leftOut, "the names", name);
  }
  const oddities = [
    ...headerOddities(folder, tips, paths),
    ...(paths.length === 0 ? objectOddities(folder, tips) : []),
  ];
  for (const [kind, id] of oddities) append(leftOut, kind, id.slice(0, 10));
  return { currentBranch, isDetached, leftOut };
}

type Oddity = readonly [kind: string, id: string];

const USUAL_HEADER = /^(tree|parent|encoding) |^(author|committer) .* <[^<>]*> (0|[1-9]\d*) [+-]\d+$|^ /s;

/** Commits with headers that a stream has no place for, or whose parents git has been told to take as other. */
function* headerOddities(folder: string, tips: readonly string[], paths: readonly string[]): Generator<Oddity> {
  const gitFile = (name: string): boolean =>
    existsSync(resolve(folder, runGit(folder, ["rev-parse", "--git-path", name])));
  const mayBeCut = paths.length === 0 && (gitFile("shallow") || gitFile("info/grafts"));
  const commits = runGit(folder, ["rev-list", "--header", "--parents", ...tips, "--", ...paths], [], LARGE_OUTPUT);
  for (const commit of commits.split("\0")) {
    const [ids = "", ...headers] = linesOf(commit.split("\n\n")[0]);
    const [id, ...parents] = ids.split(" ");
    const written = headers.flatMap((header) => /^parent (.*)/.exec(header)?.[1] ?? []);
    if (mayBeCut && written.join() !== parents.join()) yield [`the history ${CHANGES_IDS} that is cut off before`, id];
    for (const header of headers.filter((line) => !USUAL_HEADER.test(line))) {
      const [name] = header.split(" ");
      yield [name.startsWith("gpgsig") ? "the signatures of commits" : `the ${name} header ${CHANGES_IDS} of`, id];
    }
  }
}

/** Trees and messages that git itself no longer writes, and that come back from a stream in the usual form. */
function* objectOddities(folder: string, tips: readonly string[]): Generator<Oddity> {
  const emptyTree = runGit(folder, ["hash-object", "-t", "tree", "--stdin"]);
  const search = ["log", "-t", "--format=%H", "--no-show-signature", "-s", `--find-object=${emptyTree}`, ...tips, "--"];
  for (const id of linesOf(runGit(folder, search, [], LARGE_OUTPUT))) yield [`empty folders ${CHANGES_IDS} in`, id];
  const report = gitDiagnostics(folder, ["fsck", "--strict", "--no-dangling", "--no-progress"]);
  const faults = / ([0-9a-f]{40,}): (zeroPaddedFilemode|badFilemode|treeNotSorted|nulInCommit)/g;
  for (const [, id] of report.matchAll(faults)) yield [`the unusual form ${CHANGES_IDS} of the objects`, id];
}
