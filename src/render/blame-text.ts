import { textOfNode } from "../formats/patterns.js";
import { type Blamed, eventRange } from "../repository/reading/blame.js";
import type { NameVersion, VersionInfo } from "../repository/reading/version-info.js";
import { cached } from "../util/collections.js";
import { truncate } from "../util/words.js";
import { lineText, outline } from "../xml/outline.js";
import { columnsOf, dim, escapeControls, fitting, oneLine, wrapped, yellow } from "./terminal.js";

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
function officeRows({ tree, nodes, places, newest }: Blamed): BlameRow[] {
  return nodes.flatMap((top) =>
    eventRange(top, tree.ends[top] + 1).flatMap((node) => {
      const [place, words] = [places?.get(node), tree.isElement(node) ? textOfNode(tree, node) : ""];
      if (!place || words === "") return [];
      const isNamed = /^\/workbook/.test(place.xpath) || place.label.startsWith("slide");
      const text = (isNamed ? `${place.label.split(" › ")[0]}  ` : "") + words.replaceAll("&amp;", "&");
      return { version: newest(eventRange(node, tree.contentStart(node) + 1)), number: "", depth: 0, text };
    }),
  );
}

function xmlRows({ tree, nodes, newest }: Blamed): BlameRow[] {
  const rows: BlameRow[] = [];
  for (const line of nodes.flatMap((node) => outline(tree, node))) {
    const version = newest(eventRange(line.from, line.to));
    const first = tree.lineAt(tree.start(line.from));
    // Only code keeps its line breaks, and its later lines bring their own indentation.
    for (const [at, text] of lineText(tree, line).split(/\r?\n/).entries())
      rows.push({ version, number: String(first + at), depth: at === 0 ? line.depth : 0, text });
  }
  return rows;
}

/** A first name tells more than a name that is cut off. */
function shortAuthor(author: string): string {
  const name = escapeControls(oneLine(authorName(author)));
  const short = fitting(columnsOf(name) > AUTHOR_COLUMNS ? name.split(" ")[0] : name, AUTHOR_COLUMNS);
  return short + " ".repeat(AUTHOR_COLUMNS - columnsOf(short));
}

/** What stands before the rows of each version. All are equally wide. */
function margins(rows: readonly BlameRow[], nameOf: NameVersion): { byHash: Map<string, string>; columns: number } {
  const versions = new Map<string, { name: string; rest: string }>();
  for (const { version } of rows) {
    const { hash, author, date } = version;
    cached(versions, hash, () => {
      const number = nameOf(hash) ?? "";
      const name = /^v\d+$/.test(number) ? number : hash.slice(0, HASH_DIGITS);
      return { name, rest: `${shortAuthor(author)} ${date.slice(0, 10).padEnd(10)}` };
    });
  }
  const width = [...versions.values()].reduce((most, { name }) => Math.max(most, name.length), 0);
  const byHash = new Map(
    [...versions].map(([hash, { name, rest }]) => [hash, `${yellow(name.padEnd(width))} ${rest}`]),
  );
  return { byHash, columns: width + AUTHOR_COLUMNS + 12 };
}

/** No line is wider than `columns`: what does not fit goes on below. */
export function* blameLines(blamed: Blamed, nameOf: NameVersion, columns: number): Generator<string> {
  const rows = blamed.places ? officeRows(blamed) : xmlRows(blamed);
  const margin = margins(rows, nameOf);
  const digits = rows.reduce((most, { number }) => Math.max(most, number.length), 0);
  const blank = " ".repeat(margin.columns + digits + 1);
  const room = Math.max(MIN_CONTENT_COLUMNS, columns - blank.length - 1);
  for (const { version, number, depth, text } of rows) {
    const indent = " ".repeat(Math.min(depth, Math.floor(room / 4)));
    const shown = escapeControls(oneLine(truncate(text, MAX_LINE_CHARACTERS).replaceAll("\t", "  ")));
    const [first, ...rest] = wrapped(shown, room - indent.length);
    yield `${margin.byHash.get(version.hash)} ${dim(number.padStart(digits))} ${indent}${first}`.trimEnd();
    for (const line of rest) yield `${blank} ${indent}${line}`;
  }
}
