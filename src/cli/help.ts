import { table } from "../render/terminal.js";
import type { Command } from "./command.js";
import { COMMANDS, COMMANDS_BY_TASK } from "./commands.js";
import { parserFor } from "./parse.js";

const WIDTH = 100;

export async function overview(): Promise<string> {
  const rows = await Promise.all(
    Object.entries(COMMANDS).map(async ([name, load]) => [`  ${name}`, (await load()).command.summary]),
  );
  const lines = table(rows);
  const tasks = Object.entries(COMMANDS_BY_TASK).flatMap(([task, commands]) => [
    `${task}:`,
    ...lines.splice(0, Object.keys(commands).length),
    "",
  ]);
  return [
    "xvc [-C DIR] [--no-pager] COMMAND [ARGUMENT...]",
    "",
    "Version control that understands XML.",
    "",
    ...tasks,
    "A revision (REV) is v3, BRANCH, BRANCH:v3, a tag, HEAD, HEAD~2 or a hash prefix.",
    "`xvc COMMAND --help` shows a command's options and examples.",
  ].join("\n");
}

export async function commandHelp(command: Command): Promise<string> {
  const forms = command.usage.map((form) => `xvc ${form}`).join("\n");
  const about = [`${command.summary}.`, command.details].filter((part) => part !== undefined).join(" ");
  const options = await parserFor(command).usage(`${forms}\n\n${about}`).wrap(WIDTH).getHelp();
  const examples = table(command.examples.map(([line, meaning]) => [`  xvc ${line}`, meaning]));
  return `${options.replace(/\s*\[(boolean|string)\]/g, "")}\n\nExamples:\n${examples.join("\n")}`;
}
