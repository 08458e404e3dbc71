// Words as search compares them: without case or accents. Scripts that use no spaces are indexed by single characters
// and pairs, which finds any word in them with no dictionary.
import { UNSPACED } from "../util/words.js";

const TOKEN = new RegExp(`([${UNSPACED}]+)|(?:(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}])+`, "gu");
const LETTERS_WITHOUT_MARKS: Readonly<Record<string, string>> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ı: "i",
  ς: "σ",
};
const NOT_ASCII = /[^\0-\x7f]/;

export function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  const bare = text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .normalize("NFC")
    .toLowerCase();
  return bare.replace(/[ßæœøłđıς]/g, (letter) => LETTERS_WITHOUT_MARKS[letter]);
}

function pairs(characters: readonly string[]): string[] {
  return characters.slice(1).map((character, at) => characters[at] + character);
}

/** What the full-text table is given for a value. Its tokenizer splits ASCII as TOKEN does. */
export function indexedText(value: string): string {
  if (!NOT_ASCII.test(value)) return value;
  return [...fold(value).matchAll(TOKEN)]
    .flatMap(([token, unspaced]) => (unspaced ? [...token, ...pairs([...token])] : [token]))
    .join(" ");
}

/** The words with a space around each, every character of an unspaced script counting as one. */
function spaced(text: string): string {
  return ` ${[...fold(text).matchAll(TOKEN)].flatMap(([token, unspaced]) => (unspaced ? [...token] : [token])).join(" ")} `;
}

/** One search word, or several that must follow each other in one value. */
export class Term {
  /** A query for the full-text table; "" if the word has no letters or digits. */
  readonly match: string;
  /** Whether what the table finds still has to be checked for order. */
  readonly isPhrase: boolean;
  private readonly spacedText: string;

  constructor(word: string) {
    const tokens = [...fold(word).matchAll(TOKEN)].flatMap(([token, unspaced]) =>
      unspaced && [...token].length > 1 ? pairs([...token]) : [token],
    );
    this.match = tokens.map((token) => `"${token}"`).join(" AND ");
    this.isPhrase = tokens.length > 1;
    this.spacedText = spaced(word);
  }

  isIn(value: string): boolean {
    return spaced(value).includes(this.spacedText);
  }

  /** Where it occurs in a text. */
  *rangesIn(text: string): Generator<[from: number, to: number]> {
    const wanted = this.spacedText.trim().split(" ");
    const recent: { word: string; from: number }[] = [];
    for (const { 0: token, 1: unspaced, index } of text.matchAll(TOKEN)) {
      let from = index;
      for (const part of unspaced ? token : [token]) {
        if (recent.push({ word: fold(part), from }) > wanted.length) recent.shift();
        from += part.length;
        if (wanted.every((word, at) => recent[at]?.word === word)) yield [recent[0].from, from];
      }
    }
  }
}
