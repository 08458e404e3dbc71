import { dim, green, red, table, yellow } from "../render/terminal.js";
import { describeNodes } from "../repository/working/change-summary.js";
import type { FileChange } from "../repository/working/status.js";
import type { Context } from "./context.js";

const COLOURS = { added: green, modified: yellow, deleted: red, renamed: yellow };

export function changeLines(context: Context, changes: readonly FileChange[]): string[] {
  return table(
    changes.map((file) => {
      const from = file.from === undefined ? "" : `${context.display(file.from)} → `;
      return [`  ${COLOURS[file.change](file.change)}`, from + context.display(file.path), dim(describeNodes(file))];
    }),
  );
}
