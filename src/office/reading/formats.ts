// Puts formatting into a few words that an author would know.
import { cached } from "../../util/collections.js";
import { definitionOf } from "../dialect.js";
import { Item, localName, setOf } from "../item.js";

const WORDS: Readonly<Record<string, string>> = {
  b: "bold",
  i: "italic",
  u: "underline",
  sz: "size",
  jc: "align",
  algn: "align",
  ind: "indent",
  shd: "shading",
  pStyle: "style",
  rStyle: "style",
  tblStyle: "style",
  rFonts: "font",
  latin: "font",
  numPr: "list",
  ilvl: "level",
  lvl: "level",
  vertAlign: "position",
  off: "position",
  ext: "size",
  ln: "outline",
  solidFill: "fill",
  prstGeom: "shape",
  tcW: "width",
  tblW: "width",
  gridSpan: "columns spanned",
  sectPr: "section",
  "font-weight": "",
  "font-style": "",
};
/** These only repeat another property for other scripts, or are no formatting. */
const UNTOLD = setOf("bCs iCs szCs cs ea lang altLang extLst cnfStyle rPrChange pPrChange tblLook numId");
const UNTOLD_ATTRIBUTE = /-(asian|complex)$|^(language|country|lang|altLang|family|apply[A-Z]\w+|xfId)$/;
/** Elements whose name adds nothing to their values. */
const NAMELESS = /^(xf|style|.*-properties|xfrm|srgbClr|schemeClr|[rp]Pr|spPr|font|fill|patternFill|alignment)$/;

function wordFor(name: string): string {
  return Object.hasOwn(WORDS, name) ? WORDS[name] : name;
}

function valuesOf(item: Item): string[] {
  const { part } = item;
  return [...item.attributes].flatMap(([name, value]) => {
    const local = localName(name);
    const meaning =
      name.startsWith("xmlns") || UNTOLD_ATTRIBUTE.test(local)
        ? undefined
        : part.document.dialect.meaning(item, name, value);
    if (meaning === undefined || part.isLink(name)) return [];
    const definition = meaning === value ? definitionOf(item, name) : undefined;
    if (definition) return formatOf(definition);
    if (local === "val") return meaning;
    if (local.endsWith("style-name")) return `style ${meaning.replaceAll("_20_", " ")}`;
    return meaning === "1" && /^[bi]$/.test(local) ? wordFor(local) : `${wordFor(local)} ${meaning}`.trim();
  });
}

const known = new WeakMap<Item, string[]>();

/** What a properties element or a style says. Two that say the same give the same list. */
export function formatOf(properties: Item | undefined): string[] {
  if (!properties) return [];
  return cached(known, properties, () => {
    // A style may lead back to itself.
    known.set(properties, []);
    const told = properties.items().filter((item) => item.standing === "content" && !UNTOLD.has(item.local));
    const inner = told.flatMap((item) => {
      const own = formatOf(item);
      return NAMELESS.test(item.local) ? own : [wordFor(item.local), ...own].join(" ");
    });
    return [...valuesOf(properties), ...inner];
  });
}

/** The format that an attribute refers to, or the style that it names. */
export function formatNamed(item: Item, attribute: string): string[] {
  const name = item.attributeNamed(attribute);
  return name === undefined
    ? []
    : valuesOf(new Item(item.part, item.name, new Map([[name, item.attributes.get(name) ?? ""]])));
}

/** A picture's bytes, in short. */
export function imageFormat(hash: string | undefined): string[] {
  return hash === undefined ? [] : [`image ${hash.slice(0, 7)}`];
}
