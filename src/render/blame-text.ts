import { type Blamed, eventRange } from "../repository/reading/blame.js";
import { lineText, outline } from "../xml/outline.js";
import { shortHash } from "./log-text.js";
import { dim, oneLine, table, truncate, yellow } from "./terminal.js";

const MAX_LINE_CHARACTERS = 200;

export function authorName(author: string): string {
  return author.replace(/ ?<[^<>]*>$/, "");
}

export function blameLines({ tree, nodes, newest }: Blamed): string[] {
  const rows = nodes
    .flatMap((node) => outline(tree, node))
    .map((line) => {
      const { hash, version, author, date } = newest(eventRange(line.from, line.to));
      const text = "  ".repeat(line.depth) + truncate(oneLine(lineText(tree, line)), MAX_LINE_CHARACTERS);
      return [
        `v${version}`,
        yellow(shortHash(hash)),
        oneLine(authorName(author)),
        date.slice(0, 10),
        dim(String(tree.lineAt(tree.start(line.from)))),
        text,
      ];
    });
  return table(rows);
}
