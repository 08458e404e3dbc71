// Counts the steps at which the built xvc writes, and calls `onStep` before each. As a preload, with KILL_AT set, it
// kills the process at that step.
const fs = require("node:fs");
const Database = require("better-sqlite3");

const FILE_STEPS = ["renameSync", "unlinkSync", "writeFileSync", "symlinkSync", "mkdirSync", "rmdirSync"];

/** `isStep` picks among SQL statements. Returns the function that takes the hooks out again. */
function hookSteps(onStep, isStep) {
  const statement = Object.getPrototypeOf(new Database(":memory:").prepare("SELECT 1"));
  const hooks = [[statement, "run"], ...FILE_STEPS.map((name) => [fs, name])].map(([owner, name]) => {
    const original = owner[name];
    owner[name] = function (...args) {
      if (owner === fs || isStep(this.source)) onStep(owner === fs ? "ENOSPC" : "SQLITE_FULL");
      return original.apply(this, args);
    };
    return () => Object.assign(owner, { [name]: original });
  });
  return () => hooks.map((restore) => restore());
}

if (process.env.KILL_AT) {
  let left = Number(process.env.KILL_AT);
  // Within a transaction, being killed before any statement is the same as being killed before its COMMIT.
  let isWriting = false;
  const endsWrite = (sql) => {
    const was = isWriting;
    isWriting = sql === "BEGIN IMMEDIATE" || (isWriting && sql !== "COMMIT");
    return was !== isWriting;
  };
  hookSteps(() => left-- === 0 && process.kill(process.pid, "SIGKILL"), endsWrite);
}

module.exports = { hookSteps };
