import type { OfficeDocument, Part } from "../document.js";
import { type Item, setOf } from "../item.js";
import { piecesOf } from "../pieces.js";
import { addSpan, type Block, block, plainSpans, type Span, wholeText } from "./block.js";
import { formatOf, imageFormat } from "./formats.js";

const SHAPES = setOf("sp cxnSp graphicFrame pic grpSp");

function paragraph(item: Item): Block {
  const spans: Span[] = [];
  for (const { content, wrappers } of piecesOf(item)) {
    const properties = wrappers[0]?.child("rPr");
    const link = properties?.child("hlinkClick");
    const format = [...formatOf(properties), ...(link ? [`link ${item.part.linkOf(link)?.item.get("Target")}`] : [])];
    if (typeof content === "string") addSpan(spans, content, format);
    else if (content.local === "br") addSpan(spans, "\n", []);
    else if (content.child("t")?.standing !== "cached") addSpan(spans, content.text(), []);
  }
  return block("p", item, { spans, format: formatOf(item.child("pPr")) });
}

function paragraphsIn(holder: Item | undefined): Block[] {
  return holder?.child("txBody")?.items("p").map(paragraph) ?? [];
}

function table(item: Item): Block {
  const cell = (own: Item): Block =>
    block("cell", own, { format: formatOf(own.child("tcPr")), children: paragraphsIn(own) });
  return block("table", item, {
    children: item.items("tr").map((row) => block("row", row, { children: row.items("tc").map(cell) })),
  });
}

/** The shapes of a slide, or of a drawing on a sheet. */
export function shapesIn(holder: Item | undefined): Block[] {
  return (holder?.items() ?? []).flatMap((item): Block[] => {
    if (!SHAPES.has(item.local)) return item.local === "Fallback" ? [] : shapesIn(item);
    const name = item.items()[0]?.child("cNvPr")?.get("name");
    const format = formatOf(item.child("spPr") ?? item.child("grpSpPr") ?? item.child("xfrm"));
    if (item.local === "grpSp") return [block("shape", item, { name, format, children: shapesIn(item) })];
    const images = item.find("blip").flatMap((image) => imageFormat(item.part.linkOf(image)?.target?.hash()));
    const children = [...paragraphsIn(item), ...item.find("tbl").map(table)];
    return [
      block(item.local === "pic" ? "picture" : "shape", item, { name, format: [...images, ...format], children }),
    ];
  });
}

function placeholderType({ source }: Block): string {
  return source?.child("nvSpPr", "nvPr", "ph")?.get("type") ?? "";
}

function slide(part: Part): Block {
  const root = part.root();
  const shapes = shapesIn(root?.child("cSld", "spTree"));
  const notes = part.related("notesSlide").flatMap((own) => {
    const bodies = shapesIn(own.root()?.child("cSld", "spTree")).filter((shape) => placeholderType(shape) === "body");
    return block("note", own.root(), { children: bodies.flatMap(({ children }) => children) });
  });
  const comments = part.related("comments").flatMap((own) => own.root()?.items("cm") ?? []);
  const title = shapes.find((shape) => /title/i.test(placeholderType(shape)));
  const layout = part.related("slideLayout")[0]?.root()?.child("cSld")?.get("name");
  return block("slide", root, {
    name: title && wholeText(title).replace(/\s+/g, " "),
    format: [
      ...(layout ? [`layout ${layout}`] : []),
      ...(root?.get("show") === "0" ? ["hidden"] : []),
      ...formatOf(root?.child("cSld", "bg")),
    ],
    children: [
      ...shapes,
      ...notes.filter((note) => wholeText(note) !== ""),
      ...comments.map((comment) => block("comment", comment, { spans: plainSpans(comment.text()) })),
    ],
  });
}

export function readPresentation({ main }: OfficeDocument): Block {
  const slides = (main.root()?.child("sldIdLst")?.items() ?? []).flatMap((entry) => main.linkOf(entry)?.target ?? []);
  return block("presentation", main.root(), { children: slides.map(slide) });
}
