import { placeOfConflict } from "../../render/conflict-text.js";
import { shortHash } from "../../render/log-text.js";
import { bold, oneLine, red } from "../../render/terminal.js";
import { status } from "../../repository/working/status.js";
import { plural } from "../../util/collections.js";
import { changeLines } from "../change-lines.js";
import { defineCommand, json } from "../command.js";

export const command = defineCommand({
  usage: ["status"],
  summary: "Show which working files differ from the current version",
  options: { json },
  examples: [["status", "See what `xvc commit` would store"]],
  arity: [0, 0],
  run(context, _args, options): void {
    const found = status(context.repository);
    if (options.json) {
      context.printJson(found);
      return;
    }
    const { branch, version, upstream, merge, unresolved, untracked } = found;
    const where = branch === null ? "On no branch" : `On branch ${bold(branch)}`;
    context.print(version === null ? `${where}, with no versions yet` : `${where}, at v${version}`);
    if (upstream?.ahead) context.print(`Ahead of ${upstream.name} by ${plural(upstream.ahead, "version")}`);
    if (upstream?.behind) context.print(`Behind ${upstream.name} by ${plural(upstream.behind, "version")}`);
    if (merge) {
      const next = unresolved.length > 0 ? "resolve the conflicts, then `xvc commit`" : "`xvc commit` finishes it";
      context.print(`A ${merge.kind} of ${shortHash(merge.other)} is in progress: ${next}`);
    }
    const section = (title: string, lines: readonly string[]): void =>
      context.printAll(lines.length > 0 ? ["", title, ...lines] : []);
    section(
      "Unresolved:",
      unresolved.flatMap(({ path, conflicts }) =>
        conflicts.map((conflict) => `  ${red(context.display(path))}${placeOfConflict(conflict)}: ${conflict.reason}`),
      ),
    );
    const renamed = found.renamedByHand ?? [];
    const listed = new Set([
      ...unresolved.map(({ path }) => path),
      ...renamed.flatMap(({ path, from }) => [path, from]),
    ]);
    section(
      "Changes to commit:",
      changeLines(
        context,
        found.changes.filter(({ path }) => !listed.has(path)),
      ),
    );
    section(
      "Renamed by hand (`xvc mv OLD NEW` records it; until then, a commit stores a deletion):",
      changeLines(
        context,
        renamed.map((own) => ({ ...own, change: "renamed" })),
      ),
    );
    section(
      "Untracked (`xvc commit PATH` tracks them):",
      untracked.filter((path) => !listed.has(path)).map((path) => `  ${context.display(path)}`),
    );
    section(
      "Left out of the working files, and kept as they are (`xvc mv` gives one another name):",
      (found.leftOut ?? []).map(({ path, reason }) => `  ${context.display(path)}: ${oneLine(reason)}`),
    );
    if (!merge && found.changes.length + untracked.length === 0) context.print("Nothing to commit");
  },
});
