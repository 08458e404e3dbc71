// Gets a stream out of a git repository, with the facts that a stream cannot tell.
import { XvcError } from "../../errors.js";
import { append } from "../../util/collections.js";
import { CHANGES_IDS, headerOddities, objectOddities } from "./oddities.js";
import { gitLines, runGit } from "./run-git.js";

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
  for (const name of gitLines(folder, ["for-each-ref", "--format=%(refname)"])) {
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
