import type { InferredOptionTypes, Options } from "yargs";
import { XvcError } from "../errors.js";
import type { Context } from "./context.js";

export type OptionSpecs = Record<string, Options>;

export const ExitCode = { Success: 0, No: 1, Error: 2 } as const;

/** A command returns false for an ordinary "no": conflicts, no match, differences. */
export type Answer = boolean | undefined;

export interface Command<Specs extends OptionSpecs = OptionSpecs> {
  /** The forms of the command, less `xvc`. */
  readonly usage: readonly string[];
  readonly summary: string;
  /** More for `--help` to say. */
  readonly details?: string;
  readonly options: Specs;
  /** Each a command line, less `xvc`, and what it does. */
  readonly examples: readonly (readonly [string, string])[];
  /** The fewest and the most arguments. */
  readonly arity: readonly [number, number];
  /** The words that its first argument may be, for completion. */
  readonly actions?: readonly string[];
  readonly paged?: boolean;
  /**
   * It changes nothing, and has succeeded once it prints, so it can stop when its reader goes away, as `head` does.
   * Other commands run to their end, for the sake of their work and their exit code.
   */
  readonly stopsWithReader?: boolean;
  run(
    context: Context,
    args: string[],
    options: InferredOptionTypes<Specs>,
  ): Answer | Promise<Answer> | void | Promise<void>;
}

export type CommandTable = Readonly<Record<string, () => Promise<{ command: Command }>>>;

export function defineCommand<const Specs extends OptionSpecs>(command: Command<Specs>): Command {
  return command;
}

export const ANY_NUMBER: number = Number.POSITIVE_INFINITY;

export function flag(describe: string, alias?: string): { type: "boolean"; describe: string; alias?: string } {
  return { type: "boolean", describe, ...(alias && { alias }) };
}

export interface ValueSpec<Value> {
  type: "string";
  nargs: 1;
  describe: string;
  alias?: string;
  coerce: (given: string | string[]) => Value;
}

function valued<Value>(
  describe: string,
  alias: string | undefined,
  convert: (given: string[]) => Value,
): ValueSpec<Value> {
  return { type: "string", nargs: 1, describe, ...(alias && { alias }), coerce: (given) => convert([given].flat()) };
}

/** An option with a value. If it is repeated, the last one counts. */
export function text(describe: string, alias?: string): ValueSpec<string> {
  return valued(describe, alias, (given) => given[given.length - 1]);
}

export function texts(describe: string, alias?: string): ValueSpec<string[]> {
  return valued(describe, alias, (given) => given);
}

export function wholeNumber(describe: string, alias?: string): ValueSpec<number> {
  return valued(describe, alias, (given) => {
    const last = String(given[given.length - 1]);
    if (!/^\d+$/.test(last)) throw usageError(`"${last}" is not a whole number`);
    return Number(last);
  });
}

export const json = flag("Print JSON");

/** How much is shown of each change. */
export const DETAIL_OPTIONS = {
  unified: wholeNumber("Show this many unchanged lines or sentences around each change", "U"),
  brief: flag("Show only the line of each change"),
  stat: flag("Count the changes in each file"),
  "name-only": flag("Show only the names of the files"),
  "name-status": flag("Show the names, each with A, D, M or R"),
  color: valued("Colour the output: always (with no value), never or auto", undefined, (given) => {
    const when = given[given.length - 1];
    if (!["always", "never", "auto"].includes(when))
      throw usageError(`--color takes always, never or auto, and not "${when}"`);
    return when;
  }),
} as const;

export function usageError(message: string, hint?: string): XvcError {
  return new XvcError("invalid-argument", message, { hint });
}

/** Refuses more than one of some options that rule each other out. */
export function atMostOne(options: Readonly<Record<string, unknown>>, ...names: string[]): void {
  const given = names.filter((name) => options[name] !== undefined && options[name] !== false);
  if (given.length > 1) throw usageError(`${given.map((name) => `--${name}`).join(" and ")} cannot be used together`);
}
