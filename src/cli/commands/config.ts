import { oneLine } from "../../render/terminal.js";
import { readConfig, writeConfig } from "../../repository/config.js";
import { type Answer, defineCommand, flag, json, usageError } from "../command.js";

export const command = defineCommand({
  usage: ["config [NAME [VALUE]]"],
  summary: "Show or change settings",
  details: "The settings are user.name and user.email, and with --global, core.pager and core.editor.",
  options: {
    global: flag("Use your own settings, not the repository's"),
    unset: flag("Remove the setting"),
    list: flag("Show all settings, as with no NAME", "l"),
    json,
  },
  examples: [['config --global user.name "Your Name"', "Sign your versions with this name"]],
  arity: [0, 2],
  run(context, [name, value], options): Answer {
    const changes = options.unset || value !== undefined;
    if (options.unset && (name === undefined || value !== undefined)) throw usageError("--unset takes one NAME");
    const repository = options.global || (!changes && !context.inRepository) ? undefined : context.repository;
    if (changes) {
      writeConfig(repository, name, value);
      return true;
    }
    const settings = new Map(Object.entries(readConfig(repository)));
    if (options.json)
      context.printJson(name === undefined ? Object.fromEntries(settings) : (settings.get(name) ?? null));
    else if (name === undefined) context.printAll([...settings].map((setting) => oneLine(setting.join("="))));
    else if (settings.has(name)) context.print(settings.get(name) ?? "");
    return name === undefined || settings.has(name);
  },
});
