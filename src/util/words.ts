import { once } from "./collections.js";

export const UNSPACED =
  "\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}ー";

/** A run of a script that puts no spaces between words. The bound keeps the segmenter, which is quadratic, quick. */
const anyToken = once(
  () =>
    new RegExp(`([${UNSPACED}]{1,200})|[ \\t\\r\\n]+|&#?\\w+;|(?:(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}_])+|[^]`, "gu"),
);
/** The same for ASCII. Compiling Unicode's classes is a tenth of a short command's time. */
const ASCII_TOKEN = /[ \t\r\n]+|&#?\w+;|\w+|./gs;
const NOT_ASCII = /[\u0080-\uffff]/;

let segmenter: Intl.Segmenter | undefined;

/** Words, runs of whitespace, references and single marks. Joined, they are the text again. */
export function splitWords(text: string): string[] {
  if (!NOT_ASCII.test(text)) return text.match(ASCII_TOKEN) ?? [];
  const words: string[] = [];
  for (const [token, unspaced] of text.matchAll(anyToken())) {
    if (unspaced === undefined) words.push(token);
    else {
      segmenter ??= new Intl.Segmenter("und", { granularity: "word" });
      for (const { segment } of segmenter.segment(unspaced)) words.push(segment);
    }
  }
  return words;
}

const unspacedRun = once(() => new RegExp(`([${UNSPACED}\\u3001\\u3002\\uff0c]+)`, "u"));

/** Text without spaces, cut only within the scripts that use none. */
export function splitUnspaced(text: string): string[] {
  if (!NOT_ASCII.test(text) || !unspacedRun().test(text)) return [text];
  return text.split(unspacedRun()).flatMap((part, at) => (at % 2 === 1 ? splitWords(part) : part === "" ? [] : [part]));
}

const countable = once(
  () => new RegExp(`[${UNSPACED}\\u3001\\u3002\\uff0c]|[^${UNSPACED}\\u3001\\u3002\\uff0c \\t\\r\\n]+`, "gu"),
);

/** What stands between spaces, or single characters in the scripts that use none. An edit nearby never changes these. */
export function countableWords(text: string): string[] {
  return text.match(/[\u0e00-\uffff]/.test(text) ? countable() : /[^ \t\r\n]+/g) ?? [];
}

export function truncate(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}
