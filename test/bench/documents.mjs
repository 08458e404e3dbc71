// Seeded documents for the benchmarks: a software catalogue, about as dense in tags and as compressible as real ones.
import { closeSync, openSync, readdirSync, readFileSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";

/** The files that were named, and the XML files anywhere in the folders that were. */
export function filesIn(paths) {
  const under = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".xml"));
  return paths.flatMap((path) => (statSync(path).isFile() ? path : under(path).map((name) => join(path, name))));
}

export function randomNumbers(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (state >>> 8) / 2 ** 24;
  };
}

const SYLLABLES = "ka ri to mu sel an dor vi pe lun ost ar ne qui ba zo".split(" ");

/** The word of some rank in a vocabulary of 65,536. */
export function word(rank) {
  return [...rank.toString(16)].map((digit) => SYLLABLES[Number.parseInt(digit, 16)]).join("");
}

export function record(index) {
  const random = randomNumbers(Math.imul(index + 1, 0x9e3779b1));
  // Ranks are log-uniform, which is Zipf's law.
  const words = (count) => Array.from({ length: count }, () => word(Math.floor(65_536 ** random()))).join(" ");
  const hex = () => Math.floor(random() * 2 ** 24).toString(16);
  const parts = Array.from(
    { length: 1 + Math.floor(random() * 3) },
    (_, at) => `    <part name="part${at}" interface="cartridge">
      <feature name="title">${words(2)}</feature>
      <rom size="${1024 << Math.floor(random() * 8)}" crc="${hex()}"/>
    </part>
`,
  );
  return `  <software name="s${index}" supported="${random() < 0.9 ? "yes" : "partial"}">
    <description>${words(6)}</description>
    <year>${1980 + Math.floor(random() * 40)}</year>
    <publisher>${words(1)}</publisher>
${parts.join("")}  </software>
`;
}

export const HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n<catalogue>\n';
export const TAIL = "</catalogue>\n";

export function recordsOf(bytes) {
  const records = [];
  for (let size = 0; size < bytes; size += records.at(-1).length) records.push(record(records.length));
  return records;
}

export const catalogue = (records) => HEAD + records.join("") + TAIL;

/** For a size that no string can hold. */
export function writeCatalogue(file, bytes) {
  const descriptor = openSync(file, "w");
  let size = writeSync(descriptor, HEAD);
  for (let index = 0; size < bytes; index += 1000) {
    size += writeSync(descriptor, Array.from({ length: 1000 }, (_, at) => record(index + at)).join(""));
  }
  writeSync(descriptor, TAIL);
  closeSync(descriptor);
}

export const withYear = (text, year) => text.replace(/<year>\d+/, `<year>${year}`);

/** Puts a word before the first text of an element that comes after that share of a document, so that its length changes. */
export function withWord(bytes, share, added) {
  const from = Math.floor(bytes.length * share);
  const found = /<[\w:]+>(?=[^<\s][^<]*<\/)/.exec(bytes.toString("latin1", from, from + 1e6));
  if (!found) throw new Error("the document has no text to edit there");
  const at = from + found.index + found[0].length;
  return Buffer.concat([bytes.subarray(0, at), Buffer.from(`${added} `), bytes.subarray(at)]);
}

/** The XML files of the folder that was named, or else 100 MB of catalogues from a few kilobytes to a megabyte. */
export function lists(folder) {
  if (folder) return filesIn([folder]).map((file) => readFileSync(file));
  const [random, records, files] = [randomNumbers(1), recordsOf(1e8), []];
  while (records.length > 0) files.push(Buffer.from(catalogue(records.splice(0, 10 * 300 ** random()))));
  return files;
}

/** Many documents as one, without what comes before the root element of each. */
export function joined(documents) {
  const prolog = /^(?:[^<]|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>)*/s;
  const bodies = documents.map((bytes) => bytes.subarray(prolog.exec(bytes.toString("latin1", 0, 1e6))[0].length));
  return Buffer.concat([Buffer.from("<all>\n"), ...bodies, Buffer.from("</all>\n")]);
}
