import { definitionOf } from "../dialect.js";
import type { OfficeDocument, Part } from "../document.js";
import { type Item, setOf } from "../item.js";
import { type Piece, piecesOf } from "../pieces.js";
import { addSpan, type Block, block, type Span } from "./block.js";
import { formatOf, formatOfRun, imageFormat } from "./formats.js";

const CHARACTERS: Readonly<Record<string, string>> = {
  tab: "\t",
  br: "\n",
  cr: "\n",
  noBreakHyphen: "\u2011",
  sym: "\u25a1",
};
const REMOVALS = setOf("del moveFrom");
const TRACKED: Readonly<Record<string, string>> = { ins: "tracked insertion", moveTo: "tracked move" };

/** The outline level of each style that makes a heading. Their names, unlike their ids, are in English in every language. */
function headingLevels(main: Part): Map<string | undefined, number> {
  const styles = main.related("styles")[0]?.root()?.items("style") ?? [];
  return new Map(
    styles.flatMap((style) => {
      const outline = style.child("pPr", "outlineLvl")?.get("val");
      const level = Number(/^heading (\d)$/i.exec(style.child("name")?.get("val") ?? "")?.[1] ?? Number(outline) + 1);
      return level <= 9 ? [[style.get("styleId"), level]] : [];
    }),
  );
}

function wrapperFormat(wrapper: Item): string[] {
  if (wrapper.local === "hyperlink") {
    const target =
      wrapper.part.linkOf(wrapper)?.item.get("Target") ?? `#${wrapper.get("anchor")?.replace(/(?<=^_Toc)\d+/, "")}`;
    return [`link ${target}`];
  }
  return Object.hasOwn(TRACKED, wrapper.local)
    ? [`${TRACKED[wrapper.local]} by ${wrapper.get("author")}`]
    : formatOfRun(wrapper.child("rPr"));
}

/** Pictures, and the text boxes among them. */
function drawingsIn(drawing: Item): Block[] {
  const boxes = drawing.find("txbxContent");
  const [label] = drawing.find("docPr");
  if (boxes.length > 0) return boxes.map((box) => block("shape", box, { children: blocksIn(box) }));
  const images = [...drawing.find("blip"), ...drawing.find("imagedata")].flatMap((image) =>
    imageFormat(image.part.linkOf(image)?.target?.hash()),
  );
  const size = drawing.find("extent").flatMap((extent) => formatOf(extent));
  return [block("picture", drawing, { name: label?.get("descr") || label?.get("name"), format: [...images, ...size] })];
}

class ParagraphReader {
  readonly spans: Span[] = [];
  readonly children: Block[] = [];
  removedText = "";
  fieldCodes = "";

  add({ content, wrappers }: Piece, outer: readonly string[] = []): void {
    if (typeof content !== "string" && content.standing !== "content") return;
    const format = outer.concat(...wrappers.map(wrapperFormat));
    if (wrappers.some(({ local }) => REMOVALS.has(local)))
      this.removedText += typeof content === "string" ? content : "";
    else if (typeof content === "string") addSpan(this.spans, content, format);
    else this.addObject(content, format);
  }

  private addObject(item: Item, format: readonly string[]): void {
    const { local } = item;
    const note = local.endsWith("Reference") ? definitionOf(item, item.attributeNamed("id")) : undefined;
    if (note)
      this.children.push(
        block(local === "commentReference" ? "comment" : "note", note, {
          name: note.get("author"),
          children: blocksIn(note),
        }),
      );
    else if (Object.hasOwn(CHARACTERS, local))
      addSpan(this.spans, CHARACTERS[local], item.get("type") ? [`${item.get("type")} break`] : format);
    else if (local === "instrText") this.fieldCodes += item.text();
    else if (["drawing", "pict", "object"].includes(local)) this.children.push(...drawingsIn(item));
    else if (local !== "Fallback" && !local.endsWith("Pr")) for (const piece of piecesOf(item)) this.add(piece, format);
  }
}

function paragraph(item: Item): Block {
  const reader = new ParagraphReader();
  for (const piece of piecesOf(item)) reader.add(piece);
  const { spans, children, removedText, fieldCodes } = reader;
  const properties = item.child("pPr");
  const level = item.part.document.main.memo(headingLevels).get(properties?.child("pStyle")?.get("val"));
  const format = [
    // The look of the paragraph's mark follows that of whatever was typed last.
    ...formatOf(properties?.with(properties.items().filter(({ local }) => local !== "rPr"))),
    ...(removedText ? [`tracked deletion "${removedText}"`] : []),
    ...(fieldCodes.trim() ? [`field ${fieldCodes.trim().replace(/\s+/g, " ")}`] : []),
  ];
  return block(level && spans.length > 0 ? "heading" : "p", item, { level, spans, format, children });
}

function blocksIn(holder: Item): Block[] {
  return holder.items().flatMap((item): Block[] => {
    if (item.local === "p") return [paragraph(item)];
    const kind = ({ tbl: "table", tr: "row", tc: "cell" } as const)[item.local as "tbl"];
    if (typeof kind === "string")
      return [block(kind, item, { format: formatOf(item.child(`${item.local}Pr`)), children: blocksIn(item) })];
    return item.standing === "content" && !item.local.endsWith("Pr") ? blocksIn(item) : [];
  });
}

export function readWordDocument({ main }: OfficeDocument): Block {
  const body = main.root()?.child("body");
  const sections = body?.find("sectPr") ?? [];
  const margins = (["header", "footer"] as const).flatMap((kind) =>
    sections
      .flatMap((section) => section.items(`${kind}Reference`))
      .flatMap((reference) => {
        const root = main.linkOf(reference)?.target?.root();
        return root ? block(kind, root, { children: blocksIn(root) }) : [];
      }),
  );
  return block("document", main.root(), {
    format: formatOf(body?.child("sectPr")),
    children: [...(body ? blocksIn(body) : []), ...margins],
  });
}
