// Opens SQLite files, and deals with the two ways in which its native addon can fail under some Node.
import { join } from "node:path";
import Database from "better-sqlite3";
import { systemCode, XvcError } from "../errors.js";

/**
 * An addon that was compiled against some releases of Node 24 aborts the process when one of its objects is
 * garbage-collected (nodejs/node#65446). Which headers it was compiled against cannot be told at run time.
 */
const COLLECTING_MAY_ABORT = Number.parseInt(process.versions.node, 10) >= 24;
const neverCollected: object[] = [];

/** Every database and statement must pass through here. That rules out `pragma()`, which makes statements of its own. */
export function keepAlive<Native extends object>(native: Native): Native {
  if (COLLECTING_MAY_ABORT) neverCollected.push(native);
  return native;
}

export function openDatabase(file: string, options: Database.Options = {}): Database.Database {
  try {
    return keepAlive(new Database(file, options));
  } catch (error) {
    throw addonFailure(error) ?? error;
  }
}

function addonFailure(error: unknown): XvcError | undefined {
  const isForeign = systemCode(error) === "ERR_DLOPEN_FAILED";
  const isMissing = systemCode(error) === "MODULE_NOT_FOUND" || /locate the bindings file/.test(String(error));
  if (!isForeign && !isMissing) return undefined;
  const cause = isForeign
    ? `was built for another Node or system, and not for Node ${process.version}`
    : "is not built";
  const installedIn = join(require.resolve("better-sqlite3/package.json"), "..", "..", "..");
  return new XvcError("io", `the SQLite addon ${cause}`, {
    hint: `run \`npm rebuild better-sqlite3\` in ${installedIn}`,
  });
}
