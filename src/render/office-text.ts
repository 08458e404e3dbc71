// The changes to an office document, for a terminal.

import type { Change } from "../diff/changes.js";
import { diffWords } from "../diff/words.js";
import { truncate } from "../util/words.js";
import { SIGNS } from "./change-signs.js";
import { markedText } from "./marked-text.js";
import { dim, green, oneLine, red } from "./terminal.js";

const MAX_MOVED_CHARACTERS = 60;
const MAX_LISTED_PLACES = 8;

/** A few words on a change that has no text of its own to show. */
export function officeSummary({ op, node, before = "", after = "" }: Change): string | undefined {
  if (node === "file") return "changed";
  if (op === "rename") return `renamed from ${before}`;
  if (op === "move") return `moved to ${after}: ${truncate(before, MAX_MOVED_CHARACTERS)}`;
  if (node !== "attribute") return before + after === "" ? dim("blank") : undefined;
  const isTracked = [before, after].every((format) => format === "" || format.startsWith("tracked "));
  return `${isTracked ? "" : "format: "}${[before && red(`[-${before}-]`), after && green(`{+${after}+}`)].filter(Boolean).join(" ")}`;
}

function linesOf(change: Change): string[] {
  const { op, place = "", before = "", after = "" } = change;
  const heading = `${SIGNS[op]} ${oneLine(place)}`;
  const summary = officeSummary(change);
  if (summary !== undefined) return [`${heading}  ${oneLine(summary)}`];
  const text = op === "update" ? markedText(diffWords(before, after)) : op === "insert" ? green(after) : red(before);
  const isShort = before.length + after.length <= MAX_MOVED_CHARACTERS && !text.includes("\n");
  return isShort ? [`${heading}  ${text}`] : [heading, ...text.split("\n").map((line) => `    ${line}`)];
}

function isSameFormatChange(one: Change, other: Change | undefined): boolean {
  return (
    one.node === "attribute" && other?.node === "attribute" && one.before === other.before && one.after === other.after
  );
}

/** Such as `Prices!A1, B1, C1`: what a place shares with the one before it is left out. */
function listOfPlaces(places: readonly string[]): string {
  const within = (place = ""): string => /^.*(!| › )/s.exec(place)?.[0] ?? "";
  const listed = places
    .slice(0, MAX_LISTED_PLACES)
    .map((place, at) => (within(place) === within(places[at - 1]) ? place.slice(within(place).length) : place));
  const more = places.length - listed.length;
  return listed.join(", ") + (more > 0 ? ` and ${more} more, up to ${places.at(-1)}` : "");
}

/** One change of format to many things in a row, which its author made in one go, takes one line. */
export function* officeLines(changes: readonly Change[]): Generator<string> {
  for (let from = 0, to = 1; from < changes.length; from = to++) {
    const first = changes[from];
    while (isSameFormatChange(first, changes[to])) to++;
    yield* linesOf({ ...first, place: listOfPlaces(changes.slice(from, to).map(({ place = "" }) => place)) });
  }
}
