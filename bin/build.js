// Builds dist/. It is also npm's `prepare` step, which a global install from git runs without the development tools.
const { execFileSync } = require("node:child_process");
const { existsSync, readdirSync, realpathSync, renameSync, rmSync, unlinkSync } = require("node:fs");
const { join } = require("node:path");

const root = join(__dirname, "..");
const compiler = join(root, "node_modules", "typescript", "bin", "tsc");

function node(...args) {
  // What npm was told about the outer install, such as --global, must not reach the inner one.
  const outer = /^npm_config_(global|location|prefix|omit|allow.scripts)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !outer.test(name)));
  execFileSync(process.execPath, args, { cwd: root, env, stdio: ["ignore", 2, 2] });
}

/**
 * To prepare a git URL, npm runs `npm install` in a temporary clone. Under --global that sets aside the folder that the
 * outer install is filling, and links the clone in its place, just before the clone is deleted. This puts it back.
 */
function undoLinkToTemporaryClone() {
  if (process.env.npm_config_global !== "true" || !/[/\\]git-clone[^/\\]*$/.test(root)) return;
  const modules = join(process.env.npm_config_global_prefix, process.platform === "win32" ? "" : "lib", "node_modules");
  const link = join(modules, "xvc");
  if (!existsSync(link) || realpathSync(link) !== realpathSync(root)) return;
  const setAside = readdirSync(modules).find((name) => name.startsWith(".xvc-"));
  if (setAside === undefined) return;
  unlinkSync(link);
  renameSync(join(modules, setAside), link);
}

try {
  undoLinkToTemporaryClone();
  if (!existsSync(compiler)) node(process.env.npm_execpath, "ci", "--include=dev", "--ignore-scripts");
  rmSync(join(root, "dist"), { recursive: true, force: true });
  node(compiler);
  node(join(__dirname, "bundle.js"));
} catch (error) {
  console.error(`The build failed: ${error.message}`);
  process.exitCode = 1;
}
