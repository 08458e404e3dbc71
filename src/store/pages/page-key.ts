// A page's key is a code, like a node's, written so that keys sort as text. There is always room for a new page.
import { type Code, codeFromParts, codeParts } from "../../labels/code.js";

const RADIX = 36;
/** Each integer is a letter that gives its sign and width, then its digits. So 5 is "n5", 36 is "o10" and -1 is "lz". */
const ZERO_WIDTH = "m".charCodeAt(0);

function writeInteger(value: number): string {
  const width = Math.abs(value).toString(RADIX).length;
  const digits = (value < 0 ? RADIX ** width + value : value).toString(RADIX).padStart(width, "0");
  return String.fromCharCode(ZERO_WIDTH + (value < 0 ? -width : width)) + digits;
}

export function pageKey(code: Code): string {
  return codeParts(code).map(writeInteger).join("");
}

export function pageCode(key: string): Code {
  const parts: number[] = [];
  for (let at = 0; at < key.length; ) {
    const signedWidth = key.charCodeAt(at++) - ZERO_WIDTH;
    const width = Math.abs(signedWidth);
    const digits = Number.parseInt(key.slice(at, at + width), RADIX);
    parts.push(signedWidth < 0 ? digits - RADIX ** width : digits);
    at += width;
  }
  return codeFromParts(parts);
}
