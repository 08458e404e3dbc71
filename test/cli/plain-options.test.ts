import fc from "fast-check";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands.js";
import { parseWithYargs } from "../../src/cli/parse.js";
import { parsePlainly } from "../../src/cli/plain-options.js";

const WORDS = ["a.xml", "two words", "", " ", "007", "1e3", "12", "true", "false", "x=y", "a.b", "é", "help", "$0"];
const ODD_WORDS = ['"quoted"', "'q'", "-", "--", "-5", "-x", "--nothing", "--help", "-mword", "--json=false"];

function spellings(options) {
  return Object.entries(options)
    .flatMap(([name, { alias }]) => [name, ...(alias ? [alias] : [])])
    .flatMap((name) => [`--${name}`, `-${name}`]);
}

test("a line that is read without yargs is read as yargs reads it", async () => {
  let readPlainly = 0;
  for (const load of Object.values(COMMANDS)) {
    const { command } = await load();
    const own = spellings(command.options);
    if (own.length === 0) continue;
    const word = fc.oneof(
      { weight: 5, arbitrary: fc.constantFrom(...WORDS) },
      { weight: 5, arbitrary: fc.constantFrom(...own) },
      { weight: 1, arbitrary: fc.constantFrom(...ODD_WORDS) },
    );
    for (const words of fc.sample(fc.array(word, { minLength: 1, maxLength: 4 }), { seed: 20, numRuns: 150 })) {
      const plain = words.some((each) => each.startsWith("-")) && parsePlainly(command.options, words);
      if (!plain) continue;
      readPlainly++;
      const judged = parseWithYargs(command, words, "");
      const named = ["_", "help", ...Object.keys(command.options)].map((name) => [name, judged[name]]);
      expect(plain, JSON.stringify([command.usage[0], words])).toEqual(Object.fromEntries(named));
    }
  }
  expect(readPlainly).toBeGreaterThan(400);
});
