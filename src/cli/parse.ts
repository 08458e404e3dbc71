import type { Argv } from "yargs";
import { type Command, flag, usageError } from "./command.js";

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

export function parseArguments(
  name: string,
  command: Command,
  words: readonly string[],
): { args: string[]; options: Record<string, unknown> } {
  const hint = `see \`xvc ${name} --help\``;
  // Setting up yargs is a tenth of a short command's time.
  const options = !words.some((word) => word.startsWith("-"))
    ? { _: words, help: false }
    : parserFor(command)
        .strictOptions()
        .fail((message) => {
          throw usageError(
            message
              .replace(/^Unknown argument/, "unknown option")
              .replace(/^Not enough arguments following:/, "a value must follow"),
            hint,
          );
        })
        .parseSync(words);
  const args = options._.map(String);
  const [fewest, most] = command.arity;
  if (!options.help && (args.length < fewest || args.length > most)) {
    const problem = args.length < fewest ? "an argument is missing" : `unexpected argument "${args[most]}"`;
    throw usageError(`${problem}; usage: xvc ${command.usage.join(", or xvc ")}`, hint);
  }
  return { args, options };
}
