import { existsSync, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { XvcError } from "../errors.js";
import { parseJsonObject } from "../formats/json-object.js";
import { readBytes, writeNamedFile } from "../util/files.js";
import type { Repository } from "./repository.js";

const SETTINGS = ["user.name", "user.email", "core.pager", "core.editor"];

function configFile(repository: Repository | undefined): string {
  if (repository) return repository.privatePath("config.json");
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "xvc", "config.json");
}

function readFile(file: string): Record<string, string> {
  const entries = Object.entries(existsSync(file) ? parseJsonObject(readBytes(file), file) : {});
  return Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
}

/** The user's settings, overridden by those of the repository if one is given. */
export function readConfig(repository?: Repository): Record<string, string> {
  return { ...readFile(configFile(undefined)), ...(repository && readFile(configFile(repository))) };
}

/** Sets a value, or removes it if `value` is undefined: in the repository, or with none, for the user. */
export function writeConfig(repository: Repository | undefined, name: string, value: string | undefined): void {
  if (!SETTINGS.includes(name)) {
    throw new XvcError("invalid-argument", `there is no setting "${name}"`, {
      hint: `the settings are ${SETTINGS.join(", ")}`,
    });
  }
  if (repository && name.startsWith("core."))
    throw new XvcError("invalid-argument", `${name} can only be set with --global`);
  const file = configFile(repository);
  mkdirSync(dirname(file), { recursive: true });
  writeNamedFile(file, [`${JSON.stringify({ ...readFile(file), [name]: value }, null, 2)}\n`]);
}
