// Builds dist/. It is also npm's `prepare` step, which a global install from git runs without the development tools.
const { execFileSync } = require("node:child_process");
const { existsSync, rmSync } = require("node:fs");
const { join } = require("node:path");
const { undoLinkToTemporaryClone } = require("./global-install.js");

const root = join(__dirname, "..");
const compiler = join(root, "node_modules", "typescript", "bin", "tsc");

function node(...args) {
  // What npm was told about the outer install, such as --global, must not reach the inner one.
  const outer = /^npm_config_(global|location|prefix|omit|allow.scripts)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !outer.test(name)));
  execFileSync(process.execPath, args, { cwd: root, env, stdio: ["ignore", 2, 2] });
}

try {
  undoLinkToTemporaryClone(root);
  if (!existsSync(compiler)) node(process.env.npm_execpath, "ci", "--include=dev", "--ignore-scripts");
  rmSync(join(root, "dist"), { recursive: true, force: true });
  node(compiler);
  node(join(__dirname, "bundle.js"));
} catch (error) {
  console.error(`The build failed: ${error.message}`);
  process.exitCode = 1;
}
