import { placeOfConflict } from "../render/conflict-text.js";
import { shortHash } from "../render/log-text.js";
import { bold, green, oneLine, red } from "../render/terminal.js";
import type { Status } from "../repository/working/status.js";
import { compareText, plural } from "../util/collections.js";
import { changeLines } from "./change-lines.js";
import type { Context } from "./context.js";

function progressLine({ merge, rebase, unresolved }: Status): string | undefined {
  const first = unresolved.length > 0 ? "resolve the conflicts, then " : "";
  if (rebase)
    return `A rebase of ${rebase.branch ?? "HEAD"} onto ${rebase.onto} is in progress: ${first}\`xvc rebase --continue\``;
  if (merge?.kind === "stash")
    return "The changes that were stashed have conflicts: edit the files or use `xvc resolve`";
  return merge
    ? `A ${merge.kind} of ${shortHash(merge.other)} is in progress: ${first}\`xvc commit\`${first ? "" : " finishes it"}`
    : undefined;
}

export function printStatus(context: Context, found: Status): void {
  const { branch, version, upstream, merge, unresolved, untracked } = found;
  const where = branch === null ? "On no branch" : `On branch ${bold(branch)}`;
  context.print(version === null ? `${where}, with no versions yet` : `${where}, at v${version}`);
  if (upstream?.ahead) context.print(`Ahead of ${upstream.name} by ${plural(upstream.ahead, "version")}`);
  if (upstream?.behind) context.print(`Behind ${upstream.name} by ${plural(upstream.behind, "version")}`);
  const progress = progressLine(found);
  if (progress) context.print(progress);
  const section = (title: string, lines: readonly string[]): void =>
    context.printAll(lines.length > 0 ? ["", title, ...lines] : []);
  section(
    "Unresolved:",
    unresolved.flatMap(({ path, conflicts }) =>
      conflicts.map((conflict) => `  ${red(context.display(path))}${placeOfConflict(conflict)}: ${conflict.reason}`),
    ),
  );
  const renamed = found.renamedByHand ?? [];
  const listed = new Set([...unresolved.map(({ path }) => path), ...renamed.flatMap(({ path, from }) => [path, from])]);
  section(
    "Changes to commit:",
    changeLines(
      context,
      found.changes.filter(({ path }) => !listed.has(path)),
    ),
  );
  section(
    "Renamed by hand (`xvc add NEW` records it; until then, a commit stores a deletion):",
    changeLines(
      context,
      renamed.map((own) => ({ ...own, change: "renamed" })),
    ),
  );
  section(
    "Untracked (`xvc add PATH` tracks them):",
    untracked.filter((path) => !listed.has(path)).map((path) => `  ${context.display(path)}`),
  );
  section(
    "Left out of the working files, and kept as they are (`xvc mv` gives one another name):",
    (found.leftOut ?? []).map(({ path, reason }) => `  ${context.display(path)}: ${oneLine(reason)}`),
  );
  if (!merge && found.changes.length + untracked.length === 0) context.print("Nothing to commit");
}

/** What git would show after the same commands. An edit has the second column, since it is never staged. */
const CODES = { added: `${green("A")} `, renamed: `${green("R")} `, modified: ` ${red("M")}`, deleted: ` ${red("D")}` };

export function shortBranchLine({ branch, upstream }: Status): string {
  const counts = [upstream?.ahead && `ahead ${upstream.ahead}`, upstream?.behind && `behind ${upstream.behind}`].filter(
    Boolean,
  );
  return `## ${branch ?? "HEAD (no branch)"}${upstream ? `...${upstream.name}` : ""}${counts.length > 0 ? ` [${counts.join(", ")}]` : ""}`;
}

export function shortLines({ changes, unresolved, untracked }: Status, display: (path: string) => string): string[] {
  const lines = new Map(
    changes.map(({ path, change, from }) => [
      path,
      `${CODES[change]} ${from === undefined ? "" : `${display(from)} -> `}${display(path)}`,
    ]),
  );
  for (const { path } of unresolved) lines.set(path, `${red("UU")} ${display(path)}`);
  const tracked = [...lines].sort(([one], [other]) => compareText(one, other)).map(([, line]) => line);
  return [...tracked, ...untracked.map((path) => `${red("??")} ${display(path)}`)];
}
