import type { Change } from "../diff/changes.js";
import type { FileDiff, OpenConflict } from "../diff/compare.js";
import type { Hunk } from "../diff/lines.js";
import type { PassageLine } from "../diff/passages/passage.js";
import { differs, type Reviewed, withPartsApart } from "../diff/review.js";
import { plural } from "../util/collections.js";
import { changeDetail, countChanges } from "./change-detail.js";
import { SIGNS } from "./change-signs.js";
import { placeOfConflict } from "./conflict-text.js";
import { markedText } from "./marked-text.js";
import { officeLines } from "./office-text.js";
import { bold, cyan, dim, green, oneLine, red, table } from "./terminal.js";

const NUMBER_COLUMNS = 6;
const MAX_ALIGNED_XPATH = 56;
const MAX_GENERATED_NAMES = 4;

function* passageLines(lines: Iterable<PassageLine>): Generator<string> {
  for (const { sign, number, words } of lines) {
    const text = `${sign} ${markedText(words)}`;
    const coloured = sign === "+" ? green(text) : sign === "-" ? red(text) : text;
    yield `${dim(String(number ?? "").padStart(NUMBER_COLUMNS))} ${coloured}`;
  }
}

/** Where a change is: its XPath, or what it is about if that has none. */
export function placeOf({ node, xpath }: Change): string {
  return xpath === "/" ? `(${node})` : xpath;
}

function* changeLines(changes: readonly Change[]): Generator<string> {
  const lengths = changes.map((change) => (change.passage?.isSideEffect ? 0 : placeOf(change).length));
  const width = lengths.reduce((most, length) => (length > MAX_ALIGNED_XPATH ? most : Math.max(most, length)), 0);
  for (const change of changes) {
    const { op, node, line, passage } = change;
    const where = node === "file" ? "" : `  ${dim(`line ${passage?.firstLine ?? line}`)}`;
    if (!passage?.isSideEffect) yield `${SIGNS[op]} ${placeOf(change).padEnd(width)}  ${changeDetail(change)}${where}`;
    yield* passageLines(passage?.lines ?? []);
  }
}

function* conflictLines({ conflicts, line, ours, theirs }: OpenConflict, isBrief: boolean): Generator<string> {
  const where = line === undefined ? "" : `  ${dim(`line ${line}`)}`;
  for (const conflict of conflicts)
    yield `${red("!")} ${placeOfConflict(conflict).replace(/^ /, "") || "(file)"}  ${red("conflict:")} ${conflict.reason}${where}`;
  if (isBrief || ours + theirs === "") return;
  for (const [side, text] of Object.entries({ ours, theirs })) {
    const lines = text === "" ? [dim("(nothing)")] : text.replace(/\r?\n$/, "").split(/\r?\n/);
    yield* lines.map((own, at) => `${cyan((at === 0 ? side : "").padStart(NUMBER_COLUMNS + 2))} ${own}`);
  }
}

function hunkLines({ oldStart, newStart, lines }: Hunk): string[] {
  const range = (start: number, absent: string): string => {
    const count = lines.filter((line) => line[0] !== absent).length;
    return `${count === 0 ? start - 1 : start},${count}`;
  };
  const shown = lines.flatMap((line) => {
    const text = (line[0] === "+" ? green : line[0] === "-" ? red : String)(line.replace(/\r?\n$/, ""));
    return line.endsWith("\n") ? [text] : [text, "\\ No newline at end of file"];
  });
  return [cyan(`@@ -${range(oldStart, "+")} +${range(newStart, "-")} @@`), ...shown];
}

/** Such as `12 generated values changed: @line, location`. */
export function generatedNote(changes: readonly Change[]): string {
  const names = [
    ...new Set(
      changes.map(({ xpath }) =>
        xpath
          .replace(/\[.*?\](?=[[/]|$)/g, "")
          .split("/")
          .at(-1),
      ),
    ),
  ];
  const listed = names.slice(0, MAX_GENERATED_NAMES).join(", ") + (names.length > MAX_GENERATED_NAMES ? ", …" : "");
  return `${plural(changes.length, "generated value")} changed: ${listed}`;
}

export interface DiffStyle {
  /** What was compared, such as `v3 → v4`. */
  readonly sides?: string | undefined;
  /** List each generated value. */
  readonly exact?: boolean | undefined;
  readonly brief?: boolean | undefined;
}

function* fileLines(diff: Reviewed, { sides = "", exact, brief }: DiffStyle): Generator<string> {
  const { file, oldFile, changes, formattingOnly, hunks = [], open = [] } = diff;
  const title = `${bold(oneLine(oldFile === undefined ? file : `${oldFile} → ${file}`))}${sides && `  ${sides}`}`;
  yield formattingOnly && open.length === 0 ? `${title}  ${dim(sameContentNote(diff))}` : title;
  for (const conflict of open) yield* conflictLines(conflict, brief === true);
  const isFolded = (change: Change): boolean => change.generated === true && !exact;
  yield* changeLines(
    changes.filter((change) => change.node !== "lines" && change.place === undefined && !isFolded(change)),
  );
  yield* officeLines(changes.filter(({ place }) => place !== undefined));
  if (changes.some(isFolded)) yield dim(`~ ${generatedNote(changes.filter(isFolded))}`);
  for (const hunk of hunks) yield* hunkLines(hunk);
}

export function* diffLines(diffs: Iterable<Reviewed>, style: DiffStyle = {}): Generator<string> {
  let isFirst = true;
  for (const diff of diffs) {
    for (const own of withPartsApart(diff).filter(differs)) {
      if (!isFirst) yield "";
      isFirst = false;
      yield* fileLines(own, style);
    }
  }
}

/** For files whose bytes alone differ. To the author of an office document, formatting would mean a real change. */
export function sameContentNote({ compared }: FileDiff): string {
  return compared === "parts" ? "saved again, with the same content" : "only formatting differs";
}

export function statLines(diffs: readonly Reviewed[]): string[] {
  const changed = diffs.filter(differs);
  const summary = ({ changes, open = [] }: Reviewed): string => {
    const counts =
      changes.length === 1 && changes[0].node === "file" ? changeDetail(changes[0]) : countChanges(changes);
    return open.length === 0 ? counts : plural(open.length, "conflict") + (changes.length > 0 ? `, ${counts}` : "");
  };
  const total = `${plural(changed.length, "file")} changed: ${countChanges(changed.flatMap(({ changes }) => changes))}`;
  return changed.length === 0 ? [] : [...table(changed.map((diff) => [oneLine(diff.file), summary(diff)])), total];
}
