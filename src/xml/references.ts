export const PREDEFINED_ENTITIES: ReadonlyMap<string, string> = new Map([
  ["lt", "<"],
  ["gt", ">"],
  ["amp", "&"],
  ["quot", '"'],
  ["apos", "'"],
]);

export const REFERENCE: RegExp = /&([^\s&;<]+);/g;

/** What a character reference or predefined entity stands for, given the text between `&` and `;`. */
export function builtInCharacter(name: string): string | undefined {
  if (name[0] !== "#") return PREDEFINED_ENTITIES.get(name);
  const point = name[1] === "x" ? Number.parseInt(name.slice(2), 16) : Number(name.slice(1));
  return Number.isInteger(point) && point >= 0 && point <= 0x10ffff ? String.fromCodePoint(point) : undefined;
}

export function normalizeLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** As a parser does, this reads a tab or line break that is written out in an attribute's raw value as a space. */
export function normalizeAttributeSpace(raw: string): string {
  return raw.replace(/\r\n|[\t\n\r]/g, " ");
}

/**
 * One spelling for all the ways to write the same characters: `é` for `&#233;`, `>` for `&gt;`. An ampersand stays
 * `&amp;`, so that it cannot be taken for the start of an entity reference, and those stay as they are.
 */
export function canonicalReferences(raw: string): string {
  if (!raw.includes("&")) return raw;
  return raw.replace(REFERENCE, (whole: string, name: string) => {
    const character = builtInCharacter(name);
    return character === "&" ? "&amp;" : (character ?? whole);
  });
}

/** The characters that a reader would see. The references that a DTD declares stay as they are. */
export function expandReferences(raw: string): string {
  return raw.replace(REFERENCE, (whole: string, name: string) => builtInCharacter(name) ?? whole);
}

export function escapeText(text: string): string {
  return text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
}

/** Makes a raw attribute value, references and all, fit between `quote`s. */
export function quoteRawValue(raw: string, quote = '"'): string {
  return quote + raw.replaceAll(quote, quote === '"' ? "&quot;" : "&apos;") + quote;
}
