// Works around a fault of npm (seen in 11.19) that breaks `npm install --global GIT_URL` for any package with a `prepare`
// script. To prepare the package, npm runs `npm install` in a temporary clone, and passes --global on. That inner install
// sets aside the folder that the outer one is filling, and links the clone in its place. The clone is then deleted, and
// the user is left with a dead link. Nothing here runs for any other way of installing or building.
const { existsSync, readdirSync, realpathSync, renameSync, unlinkSync } = require("node:fs");
const { join } = require("node:path");

/** Puts the folder that was set aside back in place of the link to `root`. */
function undoLinkToTemporaryClone(root) {
  if (process.env.npm_config_global !== "true" || !/[/\\]git-clone[^/\\]*$/.test(root)) return;
  const modules = join(process.env.npm_config_global_prefix, process.platform === "win32" ? "" : "lib", "node_modules");
  const link = join(modules, "xvc");
  if (!existsSync(link) || realpathSync(link) !== realpathSync(root)) return;
  const setAside = readdirSync(modules).find((name) => name.startsWith(".xvc-"));
  if (setAside === undefined) return;
  unlinkSync(link);
  renameSync(join(modules, setAside), link);
}

module.exports = { undoLinkToTemporaryClone };
