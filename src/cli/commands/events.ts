import { shortIdentifier } from "../../render/log-text.js";
import { dim, oneLine, table } from "../../render/terminal.js";
import { allEvents, type EventRow, events } from "../../repository/events.js";
import { truncate } from "../../util/words.js";
import { pathAtRevision } from "../arguments.js";
import { defineCommand, flag, json } from "../command.js";

const ROWS_ALIGNED_TOGETHER = 5000;

function cells({ id, type, property, branchId, birth, carried }: EventRow): string[] {
  const shown = truncate(oneLine(property ?? ""), 60);
  return [
    id,
    type === "null" ? "NULL" : type,
    shown,
    shortIdentifier(branchId),
    String(birth),
    carried ? dim("carried") : "",
  ];
}

export const command = defineCommand({
  usage: ["events PATH[@REV]"],
  summary: "Show a file's SAX events, with their ids, branch identifiers and births",
  options: { all: flag("Show every row of every version, NULL events included"), json },
  examples: [["events cocktail.xml --all", "Show the whole event table of a file"]],
  arity: [1, 1],
  stopsWithReader: true,
  paged: true,
  run(context, [argument], options): void {
    const { path, revision } = pathAtRevision(context, argument);
    const rows = options.all ? allEvents(context.repository, path) : events(context.repository, path, revision);
    if (options.json) {
      context.printJsonItems(rows);
      return;
    }
    const batch = [["id", "type", "property", "branch", "birth", ""]];
    for (const row of rows)
      if (batch.push(cells(row)) >= ROWS_ALIGNED_TOGETHER) context.printAll(table(batch.splice(0)));
    context.printAll(table(batch));
  },
});
