import type { Conflict } from "../merge/draft.js";
import { oneLine } from "./terminal.js";

/** What follows a file's name to say where in it a conflict is. `resolve --node` takes the XPath, or a cell's address. */
export function placeOfConflict({ xpath, part, place }: Conflict): string {
  if (place !== undefined)
    return ` ${oneLine(place)}${/![A-Z]+\d+$/.test(place) || xpath === "/" ? "" : ` (${xpath})`}`;
  return `${part === undefined ? "" : `/${oneLine(part)}`}${xpath === "/" ? "" : ` ${xpath}`}`;
}
