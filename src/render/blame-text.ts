import { textOfNode } from "../formats/patterns.js";
import { type Blamed, eventRange } from "../repository/reading/blame.js";
import { truncate } from "../util/words.js";
import { lineText, outline } from "../xml/outline.js";
import { shortHash } from "./log-text.js";
import { dim, oneLine, table, yellow } from "./terminal.js";

const MAX_LINE_CHARACTERS = 200;

export function authorName(author: string): string {
  return author.replace(/ ?<[^<>]*>$/, "");
}

/** A line for each paragraph or cell that has words. */
function officeBlameLines({ tree, nodes, places, newest }: Blamed): string[] {
  const rows = nodes.flatMap((top) =>
    eventRange(top, tree.ends[top] + 1).flatMap((node) => {
      const [place, text] = [places?.get(node), tree.isElement(node) ? textOfNode(tree, node) : ""];
      if (!place || text === "") return [];
      const { hash, version, author, date } = newest(eventRange(node, tree.contentStart(node) + 1));
      const words = truncate(text.replaceAll("&amp;", "&"), MAX_LINE_CHARACTERS);
      const label =
        /^\/workbook/.test(place.xpath) || place.label.startsWith("slide")
          ? `${dim(oneLine(place.label.split(" › ")[0]))}  `
          : "";
      return [[`v${version}`, yellow(shortHash(hash)), oneLine(authorName(author)), date.slice(0, 10), label + words]];
    }),
  );
  return table(rows);
}

export function blameLines(blamed: Blamed): string[] {
  const { tree, nodes, places, newest } = blamed;
  if (places) return officeBlameLines(blamed);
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
