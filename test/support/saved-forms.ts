const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>`;

/** Bytes from ASCII strings and hexadecimal, in turns. */
function mixed(...parts) {
  return Buffer.concat(parts.map((part, at) => Buffer.from(part, at % 2 === 0 ? "latin1" : "hex")));
}

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const body = (text, value) => `\r\n<r a="${value}" b='1'>\r\n  <t>${text}</t>\r\n  <e />\r\n</r>\r\n`;
const legacy = (encoding, hex) => (value) => {
  const [before, after] = body("@", value).split("@");
  return mixed(declared(encoding) + before, hex, after);
};

/** One small document as people save it. `bytes(value)` sets its attribute `a`; `text` is what `<t>` says. */
export const SAVED_FORMS = {
  "UTF-8 with a BOM": { text: "é😀", bytes: (value) => Buffer.from(`\ufeff${declared("UTF-8")}${body("é😀", value)}`) },
  "UTF-16LE": { text: "é😀㰼", bytes: (value) => utf16(declared("UTF-16") + body("é😀㰼", value)) },
  "UTF-16BE": { text: "é😀㰼", bytes: (value) => utf16(declared("UTF-16") + body("é😀㰼", value)).swap16() },
  "Latin-1": { text: "café", bytes: legacy("ISO-8859-1", "636166e9") },
  "windows-1252": { text: "€é", bytes: legacy("windows-1252", "80e9") },
  "windows-1251": { text: "да", bytes: legacy("windows-1251", "e4e0") },
  // The first character ends in a backslash byte, and the last two are one character under two codes.
  Shift_JIS: { text: "表≒≒", bytes: legacy("Shift_JIS", "955c81e08790") },
  "EUC-JP": { text: "日本", bytes: legacy("EUC-JP", "c6fccbdc") },
  // Both characters have "<" as their first byte.
  "ISO-2022-JP": { text: "主実", bytes: legacy("ISO-2022-JP", "1b24423c673c421b2842") },
};
