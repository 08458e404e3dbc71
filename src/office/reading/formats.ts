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
  ln: "outline",
  solidFill: "fill",
  prstGeom: "shape",
  tcW: "width",
  tblW: "width",
  gridSpan: "columns spanned",
  sectPr: "section",
  fgColor: "fill",
  cx: "width",
  cy: "height",
  "font-weight": "",
  "font-style": "",
};
/** These only repeat another property for other scripts, or are no formatting. */
const UNTOLD = setOf("bCs iCs szCs cs ea lang altLang extLst cnfStyle bgColor rPrChange pPrChange tblLook numId");
const UNTOLD_ATTRIBUTE = /-(asian|complex)$|^(language|country|lang|altLang|family|apply[A-Z]\w+|xfId|patternType)$/;
/** Elements whose name adds nothing to their values. */
const NAMELESS =
  /^(xf|style|.*-properties|xfrm|off|ext|srgbClr|schemeClr|[rp]Pr|spPr|font|fill|patternFill|alignment)$/;

/** What a program may write out or leave out, as it likes. */
const DEFAULTS = new Set(["shadow none", "opacity 100%", "fill none"]);
const MILLIMETRES: Readonly<Record<string, number>> = { mm: 1, cm: 10, in: 25.4 };
/** Microsoft's drawings measure in English Metric Units. */
const UNITS_PER_MILLIMETRE = 36_000;

function millimetres(length: number): string {
  return `${Math.round(length * 10) / 10} mm`;
}

/** LibreOffice saves lengths in the unit of the computer's country, and Microsoft's programs in units of their own. */
function inPlainUnits(item: Item, name: string, value: string): string {
  if (/^(off|ext|extent)$/.test(item.local) && /^c?[xy]$/.test(name))
    return millimetres(Number(value) / UNITS_PER_MILLIMETRE);
  if (name === "tint") return Number(value).toFixed(2);
  if (name === "sz" && item.local.endsWith("Pr")) return `${Number(value) / 100} pt`;
  if (name === "val" && item.name === "w:sz") return `${Number(value) / 2} pt`;
  return value.replace(/(-?[\d.]+)(mm|cm|in)\b/g, (_, number, unit) => millimetres(number * MILLIMETRES[unit]));
}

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
    if (local === "val") return inPlainUnits(item, local, meaning);
    if (local.endsWith("style-name")) return `style ${meaning.replaceAll("_20_", " ")}`;
    if (meaning === "1" && /^[bi]$/.test(local)) return wordFor(local);
    const said = `${wordFor(local)} ${inPlainUnits(item, local, meaning)}`.trim();
    return DEFAULTS.has(said) ? [] : said;
  });
}

const known = new WeakMap<Item, string[]>();

/** What a properties element or a style says. Two that say the same give the same list. */
export function formatOf(properties: Item | undefined): string[] {
  if (!properties) return [];
  if (properties.local === "list-style")
    return [properties.child("list-level-style-number") === properties.items()[0] ? "numbered" : "bulleted"];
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

/** Run after run repeats the same few properties, which are put into words once for each part. */
export function formatOfRun(properties: Item | undefined): string[] {
  if (!properties) return [];
  return cached(properties.part.memo(formatsBySpelling), spelling(properties), () => formatOf(properties));
}

function formatsBySpelling(): Map<string, string[]> {
  return new Map();
}

function spelling(item: Item): string {
  let said = `<${item.name}`;
  for (const [name, value] of item.attributes) said += `\0${name}=${value}`;
  for (const child of item.children) said += typeof child === "string" ? child : spelling(child);
  return `${said}>`;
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
