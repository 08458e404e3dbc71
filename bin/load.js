// Loads the command line from one bundle, with V8's compiled code where it fits this Node. That halves start-up.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

const dist = join(__dirname, "..", "dist");
const bundleFile = join(dist, "bundle.js");
const codeFile = join(dist, `bundle-${process.version}-${process.arch}.code`);

function compiledCode() {
  try {
    return readFileSync(codeFile);
  } catch {
    return undefined;
  }
}

function load() {
  // The bundle is ASCII, which is quicker to read as Latin-1.
  const source = `(function (module, exports, require, __dirname) {${readFileSync(bundleFile, "latin1")}\n})`;
  const script = new Script(source, { filename: bundleFile, cachedData: compiledCode() });
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, bundle.exports, require, dist);
  return { cli: bundle.exports, script };
}

module.exports = { load, bundleFile, codeFile };
