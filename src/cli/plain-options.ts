// Setting yargs up takes a quarter of a short command's time. A line such as `commit -m Fix a.xml` can be read in only one
// way, and is read here. yargs reads all other lines, and words every error.
import type { OptionSpecs } from "./command.js";

/** `_` has the arguments. */
export type Parsed = { _: (string | number)[] } & Record<string, unknown>;

/** yargs reads `true` or `false` after a flag as its value. */
const SPECIAL_TO_YARGS = /^-|^(true|false)$/;

function optionSpelled(specs: OptionSpecs, word: string): string | undefined {
  const spelling = (name: string): string => (name.length === 1 ? `-${name}` : `--${name}`);
  // `--color` is the one option whose value may be left out.
  if (word === "--color") return undefined;
  return Object.keys(specs).find((name) => [name, specs[name].alias ?? []].flat().map(spelling).includes(word));
}

/** Undefined unless each option is spelled in full and stands by itself, with its value as the next word. */
export function parsePlainly(specs: OptionSpecs, words: readonly string[]): Parsed | undefined {
  if (!words.some((word) => word.startsWith("-"))) return { _: [...words] };
  const parsed: Parsed = { _: [] };
  const values = new Map<string, string>();
  for (let at = 0; at < words.length; at++) {
    if (!SPECIAL_TO_YARGS.test(words[at])) {
      parsed._.push(words[at]);
      continue;
    }
    const name = optionSpelled(specs, words[at]);
    if (name === undefined || values.has(name)) return undefined;
    if (specs[name].type === "boolean") parsed[name] = true;
    else if (SPECIAL_TO_YARGS.test(words[++at] ?? "-")) return undefined;
    else values.set(name, words[at]);
  }
  try {
    for (const [name, value] of values) parsed[name] = specs[name].coerce?.(value);
  } catch {
    return undefined;
  }
  return parsed;
}
