// Random edits on two sides. Every word is unique, so a merge's words show whether it lost or made up anything.
import { expect, test } from "vitest";
import { mergeFile } from "../../src/index.js";
import { docx, ods, odt, run, xlsx } from "../support/office-files.mjs";
import { Random } from "../support/random.mjs";
import { Folder } from "../support/sandbox.js";

const CASES = 50;

/** Lines of words, in which a side replaces words, and inserts, deletes and moves lines. */
function sidesOf(seed) {
  const random = new Random(seed);
  let next = 0;
  const line = () => Array.from({ length: 4 }, () => `w${next++}x`);
  const base = Array.from({ length: 8 }, line);
  const edited = () => {
    const lines = structuredClone(base);
    for (let count = 1 + random.below(3); count > 0; count--) {
      const [at, kind] = [random.below(lines.length), random.below(8)];
      if (kind < 5) lines[at][random.below(4)] = `w${next++}x`;
      else if (kind === 5) lines.splice(at, 0, line());
      else if (kind === 6) lines.splice(at, 1);
      else lines.splice(random.below(lines.length), 0, ...lines.splice(at, 1));
    }
    return lines;
  };
  return { random, versions: [edited(), base, edited()] };
}

/** Word splits a paragraph into runs anew at each save. */
function splitRuns(random, words) {
  const [text, at] = [words.join(" "), 1 + random.below(12)];
  return run(text.slice(0, at)) + run(text.slice(at));
}

const FORMATS = {
  docx: (lines, random) => docx(lines.map((words) => splitRuns(random, words))),
  odt: (lines) => odt(lines.map((words) => words.join(" "))),
  xlsx,
  ods,
};

async function linesIn(folder, name, content) {
  folder.write({ [name]: content });
  const { out } = await folder.run(["query", "//p | //row", name]);
  return out.split(/<\/(?:p|row)>/).flatMap((line) => (/w\d+x/.test(line) ? [line.match(/w\d+x/g)] : []));
}

test.for(Object.keys(FORMATS))("%s: a clean merge has each side's words, in their lines", async (extension) => {
  const [folder, name] = [new Folder(), `file.${extension}`];
  let clean = 0;
  for (let seed = 1; seed <= CASES; seed++) {
    const { random, versions } = sidesOf(seed);
    const { content, conflicts } = mergeFile(...versions.map((lines) => FORMATS[extension](lines, random)), { name });
    const merged = await linesIn(folder, name, content);
    const [ours, base, theirs] = versions.map((lines) => lines.flat());
    const lost = ours.filter((word) => !base.includes(word) && !merged.flat().includes(word));
    expect(lost, `seed ${seed}`).toEqual([]);
    if (conflicts.length > 0) continue;
    clean++;
    const stays = (word) => !base.includes(word) || (ours.includes(word) && theirs.includes(word));
    expect(merged.flat().sort(), `seed ${seed}`).toEqual([...new Set([...ours, ...theirs])].filter(stays).sort());
    const lineOf = (word) => merged.findIndex((line) => line.includes(word));
    for (const line of [...versions[0], ...versions[2]])
      expect(new Set(line.filter(stays).map(lineOf)).size, `seed ${seed}`).toBeLessThanOrEqual(1);
  }
  expect(clean).toBeGreaterThan(CASES / 2);
});
