import { realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { explain, hasCode, XvcError } from "../errors.js";
import { red, yellow } from "../render/terminal.js";
import { packageFile } from "../util/package-file.js";
import { withoutPasswords } from "../util/passwords.js";
import { type Command, ExitCode, usageError } from "./command.js";
import { COMMANDS } from "./commands.js";
import { Context } from "./context.js";
import { parseArguments } from "./parse.js";
import { ClosedPipe, type Io, outlastingReader, processIo } from "./terminal-io.js";

const FORCED_COLOUR = new Map<unknown, boolean>([
  ["always", true],
  ["never", false],
]);

export async function main(): Promise<void> {
  process.exitCode = await run(process.argv.slice(2), processIo());
  // Everything is written and closed, and taking the heap apart would only cost time. Windows may still be printing.
  if (process.platform !== "win32") process.exit();
}

/** Runs one command line, and returns its exit code. */
export async function run(argv: readonly string[], io: Io): Promise<number> {
  let context = new Context(io, io.cwd);
  let showPaged: (() => void) | undefined;
  try {
    const { folder, paging, rest } = globalOptions(argv, io.cwd);
    const [name, ...words] = rest[0] === "help" && rest.length > 1 ? [rest[1], "--help"] : rest;
    if (name === "--version" || name === "version")
      context.print(`xvc ${require(packageFile("package.json")).version}`);
    else if (name === undefined || ["help", "--help", "-h"].includes(name))
      context.print(await (await import("./help.js")).overview());
    else {
      const command = await loadCommand(name);
      const { args, options } = parseArguments(name, command, words);
      context = new Context(command.stopsWithReader ? io : outlastingReader(io), folder, {
        colour: FORCED_COLOUR.get(options.color),
        commands: COMMANDS,
      });
      if (options.help) context.print(await (await import("./help.js")).commandHelp(command));
      else {
        if (command.paged && paging && io.outIsTerminal())
          [context, showPaged] = (await import("./pager.js")).paged(context);
        const answer = await runCommand(context, name, () => command.run(context, args, options));
        context.flush();
        return answer === false ? ExitCode.No : ExitCode.Success;
      }
    }
    context.flush();
    return ExitCode.Success;
  } catch (error) {
    return error instanceof ClosedPipe ? ExitCode.Success : report(context, explain(error));
  } finally {
    context.close();
    showPaged?.();
  }
}

/** The commands that git has under another name. Null is one that only makes sense in an xvc repository. */
const IN_GIT: Readonly<Record<string, string | null>> = {
  undo: "reflog",
  verify: "fsck",
  export: "fast-export",
  import: null,
  events: null,
};

async function runCommand(context: Context, name: string, work: () => ReturnType<Command["run"]>): Promise<unknown> {
  try {
    return await work();
  } catch (error) {
    if (!hasCode(error, "not-a-repository") || context.inRepository || !context.hasHistory) throw error;
    const own = Object.hasOwn(IN_GIT, name) ? IN_GIT[name] : name;
    throw new XvcError("not-a-repository", "this is a git repository, which xvc only reads", {
      hint: own === null ? "`xvc init` makes an xvc repository beside it" : `use \`git ${own}\``,
    });
  }
}

function globalOptions(argv: readonly string[], cwd: string): { folder: string; paging: boolean; rest: string[] } {
  const rest = [...argv];
  let [folder, paging] = [cwd, true];
  while (rest[0] === "-C" || rest[0] === "--no-pager") {
    if (rest.shift() === "--no-pager") paging = false;
    else {
      const given = rest.shift();
      if (given === undefined) throw usageError("-C needs a folder");
      folder = resolve(folder, given);
      if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw usageError(`${given} is not a folder`);
    }
  }
  return { folder: realpathSync(folder), paging, rest };
}

const GIT_HABITS: Readonly<Record<string, string>> = {
  grep: "`xvc search WORD` and `xvc query XPATH` search the documents",
  reflog: "`xvc undo --list` shows what was done, and `xvc undo` takes it back",
  fsck: "`xvc verify` checks the repository",
};

async function loadCommand(name: string): Promise<Command> {
  if (Object.hasOwn(COMMANDS, name)) return (await COMMANDS[name]()).command;
  const likely = (await import("./suggest.js")).closest(name, Object.keys(COMMANDS)).map((own) => `\`xvc ${own}\``);
  const guess = likely.length > 0 ? `did you mean ${likely.join(" or ")}?` : "`xvc --help` lists the commands";
  const hint = Object.hasOwn(GIT_HABITS, name) ? GIT_HABITS[name] : guess;
  throw usageError(`there is no command "${name}"`, hint);
}

function report(context: Context, error: unknown): number {
  try {
    context.flush();
  } catch {
    // The output may be what failed.
  }
  if (!(error instanceof XvcError)) {
    context.note(`${red("error:")} xvc has a bug; please report this\n${error instanceof Error ? error.stack : error}`);
    return ExitCode.Error;
  }
  const isOrdinary = hasCode(error as unknown, "nothing-to-do");
  const message = withoutPasswords(error.message);
  context.note(isOrdinary ? message : `${red("error:")} ${message}`);
  if (error.hint) context.note(`${yellow("hint:")} ${error.hint}`);
  return isOrdinary ? ExitCode.No : ExitCode.Error;
}
