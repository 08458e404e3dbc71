import { textOfNode } from "../formats/patterns.js";
import { type Blamed, newestChange } from "../repository/reading/blame.js";
import type { NameVersion, VersionInfo } from "../repository/reading/version-info.js";
import { truncate } from "../util/words.js";
import { Kind } from "../xml/events.js";
import { lineText, outlineLines } from "../xml/outline.js";
import { columnsOf, dim, escapeControls, fitting, isPlainAscii, oneLine, wrapped, yellow } from "./terminal.js";

const MAX_LINE_CHARACTERS = 400;
const AUTHOR_COLUMNS = 8;
/** As git abbreviates them. */
const HASH_DIGITS = 7;
const MIN_CONTENT_COLUMNS = 20;

export function authorName(author: string): string {
  return author.replace(/ ?<[^<>]*>$/, "");
}

interface BlameRow {
  readonly version: VersionInfo;
  /** The line number; "" in an office document, which has none. */
  readonly number: string;
  readonly depth: number;
  readonly text: string;
}

/** A row for each paragraph or cell that has words. */
function* officeRows(blamed: Blamed): Generator<BlameRow> {
  const { tree, nodes, places } = blamed;
  for (const top of nodes) {
    for (let node = top; node <= tree.ends[top]; node++) {
      const [place, words] = [places?.get(node), tree.isElement(node) ? textOfNode(tree, node) : ""];
      if (!place || words === "") continue;
      const isNamed = /^\/workbook/.test(place.xpath) || place.label.startsWith("slide");
      const text = (isNamed ? `${place.label.split(" › ")[0]}  ` : "") + words.replaceAll("&amp;", "&");
      yield { version: newestChange(blamed, node, tree.contentStart(node) + 1), number: "", depth: 0, text };
    }
  }
}

const LAST_TWO_DIGITS = Array.from({ length: 100 }, (_, number) => String(number).padStart(2, "0"));

/** V8 keeps the text of each number that it converts, and a million of those would slow every garbage collection. */
function decimal(number: number): string {
  return number < 100 ? String(number) : Math.floor(number / 100) + LAST_TWO_DIGITS[number % 100];
}

function* xmlRows(blamed: Blamed): Generator<BlameRow> {
  const { tree, nodes } = blamed;
  for (const node of nodes) {
    for (const line of outlineLines(tree, node)) {
      const version = newestChange(blamed, line.from, line.to);
      const [first, whole] = [tree.lineAt(tree.start(line.from)), lineText(tree, line)];
      // Only code keeps its line breaks, and its later lines bring their own indentation.
      const texts = whole.includes("\n") ? whole.split(/\r?\n/) : [whole];
      for (let at = 0; at < texts.length; at++)
        yield { version, number: decimal(first + at), depth: at === 0 ? line.depth : 0, text: texts[at] };
    }
  }
}

/** The digits of the last line number. */
function numberWidth({ tree, nodes, places }: Blamed): number {
  const last = nodes.findLast((node) => tree.kinds[node] !== Kind.Space);
  return places || last === undefined ? 0 : String(tree.lineAt(tree.end(last) - 1)).length;
}

/** A first name tells more than a name that is cut off. */
function shortAuthor(author: string): string {
  const name = escapeControls(oneLine(authorName(author)));
  const short = fitting(columnsOf(name) > AUTHOR_COLUMNS ? name.split(" ")[0] : name, AUTHOR_COLUMNS);
  return short + " ".repeat(AUTHOR_COLUMNS - columnsOf(short));
}

/** What stands before the rows of each version. All are equally wide. */
function margins(
  credited: Iterable<VersionInfo>,
  nameOf: NameVersion,
  style: (text: string) => string,
): { byHash: Map<string, string>; columns: number } {
  const versions = new Map<string, { name: string; rest: string }>();
  for (const { hash, author, date } of credited) {
    const number = nameOf(hash) ?? "";
    const name = /^v\d+$/.test(number) ? number : hash.slice(0, HASH_DIGITS);
    versions.set(hash, { name, rest: `${shortAuthor(author)} ${date.slice(0, 10).padEnd(10)}` });
  }
  const width = [...versions.values()].reduce((most, { name }) => Math.max(most, name.length), 0);
  const byHash = new Map([...versions].map(([hash, { name, rest }]) => [hash, `${style(name.padEnd(width))} ${rest}`]));
  return { byHash, columns: width + AUTHOR_COLUMNS + 12 };
}

/** No line is wider than `columns`: what does not fit goes on below. */
export function* blameLines(
  blamed: Blamed,
  nameOf: NameVersion,
  columns: number,
  hasColour: boolean,
): Generator<string> {
  // A colour's marks double the room of every line, even where they are taken out again.
  const [nameStyle, numberStyle] = hasColour ? [yellow, dim] : [String, String];
  const rows = blamed.places ? officeRows(blamed) : xmlRows(blamed);
  const margin = margins(blamed.versions.values(), nameOf, nameStyle);
  const digits = numberWidth(blamed);
  const blank = " ".repeat(margin.columns + digits + 1);
  const room = Math.max(MIN_CONTENT_COLUMNS, columns - blank.length - 1);
  for (const { version, number, depth, text } of rows) {
    const indent = " ".repeat(Math.min(depth, Math.floor(room / 4)));
    const cut = truncate(text, MAX_LINE_CHARACTERS);
    const isPlain = isPlainAscii(cut);
    const shown = isPlain ? cut : escapeControls(oneLine(cut.replaceAll("\t", "  ")));
    const lines = wrapped(shown, room - indent.length, isPlain);
    const start = `${margin.byHash.get(version.hash)} ${numberStyle(number.padStart(digits))}`;
    // Trimming the whole line would copy it.
    const first = lines[0].trimEnd();
    yield first === "" ? start.trimEnd() : `${start} ${indent}${first}`;
    for (let at = 1; at < lines.length; at++) yield `${blank} ${indent}${lines[at]}`;
  }
}
