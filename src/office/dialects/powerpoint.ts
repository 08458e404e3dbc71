import { type Dialect, makeUnique, nextNumber } from "../dialect.js";
import type { Part } from "../document.js";
import { type Item, setOf } from "../item.js";
import { readPresentation } from "../reading/powerpoint.js";

const NOISY_ATTRIBUTES = setOf("dirty err smtClean smtId");

function prepare(root: Item): void {
  root.walk((item, parent) => {
    const isShrinkage = item.local === "normAutofit" || item.local === "endParaRPr";
    // A layout's date is that of the last save, and a slide's number follows from its place.
    const isFieldValue = parent?.local === "fld" && (root.local !== "sld" || parent.get("type") === "slidenum");
    if (isShrinkage || isFieldValue || item.child("modId")) item.standing = "cached";
  });
}

/** Whether an attribute holds the number of a shape or of a slide. */
function isNumbering({ local }: Item, name: string): boolean {
  return name === "spid" || (name === "id" && ["cNvPr", "stCxn", "endCxn", "sldId"].includes(local));
}

function numbersIn(part: Part): Set<string | undefined> {
  return new Set(
    ["cNvPr", "sldId"].flatMap((local) => part.root()?.find(local) ?? []).map((item) => item.attributes.get("id")),
  );
}

/** Each side gives its first new shape or slide the same number, so theirs are moved past ours. */
function renumbered(item: Item, name: string, ours: Part | undefined, base: Part | undefined): string | undefined {
  const id = item.attributes.get(name);
  if (!ours || !isNumbering(item, name) || base?.memo(numbersIn).has(id) || !ours.memo(numbersIn).has(id))
    return undefined;
  return String(Number(nextNumber([...ours.memo(numbersIn), ...item.part.memo(numbersIn)])) + Number(id));
}

export const POWERPOINT: Dialect = {
  paragraphs: setOf("p"),
  wrappers: setOf("r t"),
  properties: setOf("pPr rPr endParaRPr"),
  atomic: setOf("custGeom solidFill gradFill timing"),
  independent: setOf("sldId sp pic cxnSp grpSp graphicFrame cm tblStyle"),
  identities: { tblStyle: ["styleId"], section: ["id"] },
  prepare,
  // Some programs number the slides anew at each save, so a slide is known by its part.
  meaning: (item, name, value) =>
    NOISY_ATTRIBUTES.has(name) || (item.local === "sldId" && name === "id" && item.attributes.size > 1)
      ? undefined
      : value,
  catalog: () => undefined,
  columns: (item) => (item.local === "tbl" ? item.child("tblGrid")?.items("gridCol").length : undefined),
  renumbered,
  finish(merged): void {
    for (const list of merged.roots().flatMap((root) => root.child("sldIdLst") ?? [])) makeUnique(list.items(), "id");
  },
  run: (paragraph, text) => [paragraph.sibling("r", [paragraph.sibling("t", [text])])],
  read: readPresentation,
};
