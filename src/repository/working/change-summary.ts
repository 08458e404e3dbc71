import type { FileChange } from "../../store/write/write-version.js";
import { plural } from "../../util/collections.js";

const VERBS = { added: "Add", modified: "Update", deleted: "Delete", renamed: "Rename" } as const;

export function describeNodes({ nodes }: FileChange): string {
  const counted = Object.entries(nodes ?? {}).filter(([, count]) => count > 0);
  return nodes && counted.length === 0
    ? "formatting only"
    : counted.map(([what, count]) => `${count} ${what}`).join(", ");
}

/** The message of a version that was given none. */
export function summarize(changes: readonly FileChange[]): string {
  const lines = changes.map((change) => {
    const subject = `${VERBS[change.change]} ${change.from === undefined ? "" : `${change.from} to `}${change.path}`;
    return change.nodes ? `${subject}: ${describeNodes(change)}` : subject;
  });
  if (lines.length === 1) return lines[0];
  const verb = changes.every(({ change }) => change === changes[0].change) ? VERBS[changes[0].change] : "Change";
  const shown = lines.length > 20 ? [...lines.slice(0, 20), `and ${lines.length - 20} more`] : lines;
  return `${verb} ${plural(lines.length, "file")}\n\n${shown.join("\n")}`;
}
