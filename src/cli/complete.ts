// What could stand at the end of a command line. Where this finds nothing, the shell offers files.
import { XvcError } from "../errors.js";
import type { Command } from "./command.js";
import { Context } from "./context.js";

/** The options whose value is a revision. */
const TAKE_REVISIONS = ["--source", "-s", "--rev"];

async function revisions(context: Context): Promise<string[]> {
  if (!context.hasHistory) return [];
  const branches = context.history.branches().map(({ name }) => name);
  const { listTags } = await import("../repository/names/list-names.js");
  const tags = context.inRepository
    ? listTags(context.repository).map(({ name }) => name)
    : (context.git?.lines(["tag", "--list"]) ?? []);
  return [...branches, ...tags, "HEAD"];
}

async function argumentCandidates(context: Context, command: Command, words: readonly string[]): Promise<string[]> {
  const [previous, last] = [words.at(-2) ?? "", words.at(-1) ?? ""];
  const options = Object.entries(command.options);
  if (last.startsWith("-")) return [...options.map(([name]) => `--${name}`), "--help"];
  const awaitsValue = options.some(
    ([name, { alias, type }]) => type === "string" && [`--${name}`, `-${alias}`].includes(previous),
  );
  if (awaitsValue) return TAKE_REVISIONS.includes(previous) ? revisions(context) : [];
  if (command.actions) return words.length === 1 ? [...command.actions] : [];
  // The forms of a command say what it takes, less the values of its options.
  const forms = command.usage.join(" ").replace(/--source REV/g, "");
  const stem = /^.*(\.\.|@)/.exec(last)?.[0] ?? "";
  const takesRevision = stem.endsWith("@") ? forms.includes("@REV") : /(?<!@)\b(REV|BRANCH)\b/.test(forms);
  const names = takesRevision ? (await revisions(context)).map((name) => stem + name) : [];
  if (!/\bREMOTE\b/.test(forms) || !context.inRepository) return names;
  const { listRemotes } = await import("../exchange/remotes/settings.js");
  return [...listRemotes(context.repository).map(({ name }) => name), ...names];
}

/** `words` are those after `xvc`, the last of which is being typed. */
export async function completions(outer: Context, given: readonly string[]): Promise<string[]> {
  const [words, { commands = {} }] = [[...given], outer.settings];
  let folder = outer.cwd;
  while (words.length > 1 && (words[0] === "-C" || words[0] === "--no-pager")) {
    if (words.shift() === "--no-pager") continue;
    if (words.length === 1) return [];
    folder = outer.resolve(words.shift() ?? "");
  }
  const [context, [name = "", ...rest]] = [new Context(outer.io, folder), words];
  try {
    let candidates = Object.keys(commands);
    if (rest.length > 0 && name !== "help")
      candidates = Object.hasOwn(commands, name)
        ? await argumentCandidates(context, (await commands[name]()).command, rest)
        : [];
    return [...new Set(candidates)].filter((candidate) => candidate.startsWith(words.at(-1) ?? ""));
  } catch (error) {
    if (error instanceof XvcError) return [];
    throw error;
  } finally {
    context.close();
  }
}
