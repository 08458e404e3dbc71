// Which bytes to write for a character. TextDecoder reads each encoding as the superset that browsers take it for, such as
// windows-1254 for ISO-8859-9, but XML parsers read it strictly. So only part of what it decodes may be written.
import { cached } from "../util/collections.js";
import { ASCII, LATIN1 } from "./encoding.js";

export const JIS = "iso-2022-jp";
export const [ENTER_JIS, LEAVE_JIS] = ["\x1b$B", "\x1b(B"];
const TWO_BYTE = /^(shift_jis|euc-jp|euc-kr|gbk|gb18030|big5)$/;

/** Each character's bytes, as a Latin-1 string. */
export type CodePage = ReadonlyMap<string, string>;

const codePages = new Map<string, CodePage>();

/** All that TextDecoder reads in one or two bytes. It only decodes, so this tries every sequence on it. */
export function codePageOf(encoding: string): CodePage {
  return cached(codePages, encoding, () => {
    const table = new Map<string, string>();
    const decoder = encoding === LATIN1 || encoding === ASCII ? undefined : new TextDecoder(encoding);
    const learn = (bytes: string): void => {
      const buffer = Buffer.from(bytes, "latin1");
      const character = decoder ? decoder.decode(buffer, { stream: true }) + decoder.decode() : bytes;
      if ([...character].length === 1 && character !== "\ufffd" && !table.has(character)) table.set(character, bytes);
    };
    for (let byte = 0; byte < (encoding === ASCII ? 0x80 : 0x100); byte++) learn(String.fromCharCode(byte));
    if (encoding !== JIS && !TWO_BYTE.test(encoding)) return table;
    const [first, last] = encoding === JIS ? [0x21, 0x7e] : [0x81, 0xfe];
    for (let lead = first; lead <= last; lead++) {
      for (let trail = 0x21; trail <= last; trail++) {
        const pair = String.fromCharCode(lead, trail);
        learn(encoding === JIS ? ENTER_JIS + pair + LEAVE_JIS : pair);
      }
    }
    return table;
  });
}

/** The bytes of each character that some files use, which in EUC-JP and GB18030 can be three or four. */
export function codePageIn(files: readonly Buffer[], encoding: string): CodePage {
  const table = new Map<string, string>();
  for (const bytes of encoding === JIS ? [] : files) {
    const decoder = new TextDecoder(encoding);
    for (let [from, to] = [0, 1]; to <= bytes.length; to++) {
      const character = decoder.decode(bytes.subarray(to - 1, to), { stream: true });
      if (character === "") continue;
      table.set(character, bytes.toString("latin1", from, to));
      from = to;
    }
  }
  return table;
}

/**
 * For the names that a declaration may use, the codes that the encoding proper lacks or that parsers read differently. The
 * first name that fits counts. They are where the tables of ICU, glibc and Python disagree.
 */
const UNSAFE_CODES: readonly (readonly [encoding: string, declaredAs: RegExp, codes: string])[] = [
  ["windows-1252", /^(?!.*1252)/, "80-9f"],
  ["windows-1254", /^(?!.*1254)/, "80-9f"],
  ["windows-874", /^(?!.*874)/, "80-a0"],
  ["windows-1253", /./, "aa"],
  ["windows-1255", /./, "ca"],
  ["koi8-u", /ru/i, "93 96-99 9b-9d 9f ae be"],
  ["koi8-u", /./, "ae be"],
  ["macintosh", /./, "c6"],
  ["x-mac-cyrillic", /./, "ff"],
  ["gbk", /gbk|936/i, "80 a2e3 a6d9-a6df a6ec-a6ed a6f3 a8bc a8bf a989-a995 fe50-fea0"],
  ["gbk", /./, "low 80 a1a4 a1aa a2a1-a2b0 a2e3 a6d9-a6f5 a8bb-a8c0 f8a1-fefe"],
  ["gb18030", /./, "80 a3a0 a6d9-a6df a6ec-a6ed a6f3 a8bc fe50-fea0"],
  ["big5", /./, "8140-a0fe a145 a14e a15a a1c2-a1c5 a1e3 a1f2-a1f3 a1fe-a247 a2cc a2ce a3c0-a3fe c6a1-c8fe f9d6-fefe"],
  ["euc-kr", /./, "low a2e6-a2e8 a4d4"],
  ["euc-jp", /./, "8ee0-8efe a1c0-a1c2 a1dd a1f1-a1f2 a2cc a9a1-affe f5a1-fefe"],
  [JIS, /./, "2140-2142 215d 2171-2172 224c 2921-2f7e 7521-7e7e"],
  ["shift_jis", /932|31j/i, ""],
  ["shift_jis", /./, "815f-8161 817c 8191-8192 81ca 8540-879e eb40-fcfc"],
];

/** Control codes and private characters mean something else in each table that has them. */
const NEVER_SAFE = /[\u0080-\u009f\ue000-\uf8ff]/;

/** A test for the characters that every parser reads back from a file that declares this name for its encoding. */
export function safeCharacters(encoding: string, declaredName: string): (character: string) => boolean {
  const table = codePageOf(encoding);
  const unsafe =
    UNSAFE_CODES.find(([name, declaredAs]) => name === encoding && declaredAs.test(declaredName))?.[2] ?? "";
  const ranges = [...unsafe.matchAll(/\b([0-9a-f]+)(?:-([0-9a-f]+))?\b/g)].map(([, first, last = first]) =>
    [first, last].map((hex) => Number.parseInt(hex, 16)),
  );
  // "low" stands for the pairs with a byte below A1, which EUC encodings do not have.
  const isEuc = unsafe.startsWith("low");
  return (character) => {
    const written = table.get(character);
    if (written === undefined || (encoding !== LATIN1 && NEVER_SAFE.test(character))) return false;
    const bytes = Buffer.from(written.replace(ENTER_JIS, "").replace(LEAVE_JIS, ""), "latin1");
    const code = bytes.readUIntBE(0, bytes.length);
    return (
      !(isEuc && bytes.some((byte) => byte < 0xa1)) && !ranges.some(([first, last]) => first <= code && code <= last)
    );
  };
}
