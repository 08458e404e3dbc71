import type { Argv } from "yargs";
import { type Command, flag, usageError } from "./command.js";
import { type Parsed, parsePlainly } from "./plain-options.js";

export function parserFor(command: Command | undefined): Argv {
  const yargs: typeof import("yargs/yargs") = require("yargs/yargs");
  return yargs([])
    .scriptName("xvc")
    .detectLocale(false)
    .version(false)
    .help(false)
    .exitProcess(false)
    .parserConfiguration({
      "camel-case-expansion": false,
      "dot-notation": false,
      "boolean-negation": false,
      "nargs-eats-options": true,
      "parse-numbers": false,
      "parse-positional-numbers": false,
    })
    .options({ ...command?.options, help: flag("Show this help", "h") });
}

/** Git's short forms that yargs does not know: `-5`, `-mWORDS`, and `--color` with no value. */
function spelledOut({ options }: Command, words: readonly string[]): string[] {
  const valued = Object.entries(options).filter(([name, { type }]) => type === "string" && name !== "color");
  const letters = valued.flatMap(([, { alias }]) => (alias?.length === 1 ? alias : [])).join("");
  const longNames = valued.flatMap(([name, { alias }]) => [`--${name}`, `--${alias}`]);
  const spelled: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    const [, flags, value] = new RegExp(`^(-[a-zA-Z]*?[${letters}])(.*)$`, "s").exec(word) ?? [];
    if (word === "--") return [...spelled, ...words.slice(at)];
    if (longNames.includes(word) || value === "") spelled.push(word, ...words.slice(at + 1, ++at + 1));
    else if (value !== undefined) spelled.push(flags, value.replace(/^=/, ""));
    else if (/^-\d+$/.test(word) && "max-count" in options) spelled.push("--max-count", word.slice(1));
    else if (/^--(no-)?color$/.test(word) && "color" in options)
      spelled.push(`--color=${word === "--color" ? "always" : "never"}`);
    else spelled.push(word);
  }
  return spelled;
}

export function parseWithYargs(command: Command, words: readonly string[], hint: string): Parsed {
  return parserFor(command)
    .strictOptions()
    .fail((message) => {
      throw usageError(
        message
          .replace(/^Unknown argument/, "unknown option")
          .replace(/^Not enough arguments following:/, "a value must follow"),
        hint,
      );
    })
    .parseSync(spelledOut(command, words));
}

export function parseArguments(
  name: string,
  command: Command,
  words: readonly string[],
): { args: string[]; options: Record<string, unknown> } {
  const hint = `see \`xvc ${name} --help\``;
  const options: Parsed = parsePlainly(command.options, words) ?? parseWithYargs(command, words, hint);
  const args = options._.map(String);
  const [fewest, most] = command.arity;
  if (!options.help && (args.length < fewest || args.length > most)) {
    const problem = args.length < fewest ? "an argument is missing" : `unexpected argument "${args[most]}"`;
    throw usageError(`${problem}; usage: xvc ${command.usage.join(", or xvc ")}`, hint);
  }
  return { args, options };
}
