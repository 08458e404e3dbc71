// Makes `fs` behave, under one folder, as it does on Windows or macOS. The build calls `fs` through its module object, so
// this reaches `dist` and not `src`.
const fs = require("node:fs");
const { join, relative, resolve, sep } = require("node:path");

const TAKE_A_PATH =
  "existsSync lstatSync statSync openSync readdirSync readFileSync readlinkSync mkdirSync rmdirSync unlinkSync rmSync";

/**
 * `fold` gives equal results for names that are to be one. `isWindows` also takes away links and the executable bit, and
 * the first `busyRenames` renames fail as over an open file. Returns the function that ends the imitation.
 */
function imitate(root, { fold = (name) => name, isWindows = false, busyRenames = 0 }) {
  const real = { ...fs };
  const platform = Object.getOwnPropertyDescriptor(process, "platform");
  const denied = (syscall) => Object.assign(new Error(`EPERM: ${syscall}`), { code: "EPERM", syscall });
  const listed = (folder) =>
    real.statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? real.readdirSync(folder) : [];
  const onDisk = (path) => {
    if (typeof path !== "string" || !resolve(path).startsWith(root + sep)) return path;
    const find = (folder, step) => {
      if (!real.existsSync(folder)) return join(folder, step);
      return join(folder, listed(folder).find((name) => fold(name) === fold(step)) ?? step);
    };
    return relative(root, path).split(sep).reduce(find, root);
  };
  for (const name of TAKE_A_PATH.split(" ")) fs[name] = (path, ...rest) => real[name](onDisk(path), ...rest);
  let refusals = busyRenames;
  fs.renameSync = (from, to) => {
    if (refusals-- > 0) throw denied("rename");
    real.renameSync(onDisk(from), onDisk(to));
    if (isWindows && real.lstatSync(onDisk(to)).isFile()) real.chmodSync(onDisk(to), 0o644);
  };
  if (isWindows) {
    Object.defineProperty(process, "platform", { value: "win32" });
    fs.symlinkSync = () => {
      throw denied("symlink");
    };
  }
  return () => {
    for (const name of [...TAKE_A_PATH.split(" "), "renameSync", "symlinkSync"]) fs[name] = real[name];
    Object.defineProperty(process, "platform", platform);
  };
}

const WINDOWS = { fold: (name) => name.toLowerCase(), isWindows: true };
const MACOS = { fold: (name) => name.normalize("NFD").toLowerCase() };

module.exports = { imitate, WINDOWS, MACOS };
