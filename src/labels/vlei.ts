// DO-VLEI labels (Takahashi, Liang and Yokota). A VLEI code is a bit string that starts with 1, ordered by
// v0… < v < v1…, and a label joins a node's code to its parent's label with a dot.
import { type Code, codeFromParts, codeParts } from "./code.js";

/** These keep an element's events in order: attributes (100…), then children (101…), then the end tag. */
const ATTRIBUTE_PREFIX = "100";
const CHILD_PREFIX = "101";
export const END_TAG_BITS = "11";

/** An Elias-gamma code made to sort as the integers do. No integer's bits are a prefix of another's. */
function integerBits(value: number): string {
  const binary = (value < 0 ? -value : value + 1).toString(2);
  const bits = `${"1".repeat(binary.length)}0${binary.slice(1)}`;
  return value < 0 ? inverted(bits) : bits;
}

function inverted(bits: string): string {
  return bits.replace(/./g, (bit) => (bit === "1" ? "0" : "1"));
}

const COMMON_CODES = Array.from({ length: 64 }, (_, code) => [
  CHILD_PREFIX + integerBits(code),
  ATTRIBUTE_PREFIX + integerBits(code),
]);

export function codeBits(code: Code, isAttribute = false): string {
  if (typeof code === "number" && code >= 0 && code < COMMON_CODES.length)
    return COMMON_CODES[code][Number(isAttribute)];
  return (isAttribute ? ATTRIBUTE_PREFIX : CHILD_PREFIX) + codeParts(code).map(integerBits).join("1");
}

/** The code that `codeBits` made these bits of. */
export function codeOfBits(bits: string): Code {
  const parts: number[] = [];
  for (let rest = bits.slice(CHILD_PREFIX.length); rest.includes("0") && rest.includes("1"); ) {
    const isNegative = rest[0] === "0";
    const positive = isNegative ? inverted(rest) : rest;
    const digits = positive.indexOf("0");
    const magnitude = Number.parseInt(`1${positive.slice(digits + 1, 2 * digits)}`, 2);
    parts.push(isNegative ? -magnitude : magnitude - 1);
    // One more bit joins this integer to the next.
    rest = rest.slice(2 * digits + 1);
  }
  return codeFromParts(parts);
}

export function childLabel(parent: string, bits: string): string {
  return parent === "" ? bits : `${parent}.${bits}`;
}

export function isAttributeLabel(label: string): boolean {
  return label.startsWith(ATTRIBUTE_PREFIX, label.lastIndexOf(".") + 1);
}

export function isWithinLabel(label: string, ancestor: string): boolean {
  return label.startsWith(ancestor) && (label.length === ancestor.length || label[ancestor.length] === ".");
}

/**
 * The paper's vlei1 packing (0 → 00, end → 01, .1 → 10, 1 → 11), in hexadecimal. Packed labels sort in document
 * order under plain comparison.
 */
export function packLabel(label: string): string {
  const symbols: number[] = [];
  for (let at = 1; at < label.length; at++) {
    symbols.push(label[at] === "." ? 2 : label[at] === "1" ? 3 : 0);
    if (label[at] === ".") at++;
  }
  symbols.push(1);
  const packed = Buffer.alloc(Math.ceil(symbols.length / 4));
  symbols.forEach((symbol, index) => {
    packed[index >> 2] |= symbol << (6 - 2 * (index & 3));
  });
  return packed.toString("hex");
}
