// Makes what load.js loads: the bundle, the licences of the packages in it, and its compiled code. Also what pages load.
const { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { buildSync } = require("esbuild");
const { bundleFile, codeFile, load } = require("./load.js");

const root = join(__dirname, "..");

function bundle() {
  const { metafile } = buildSync({
    absWorkingDir: root,
    entryPoints: ["src/cli/main.ts"],
    outfile: bundleFile,
    bundle: true,
    platform: "node",
    target: "node20",
    external: ["*.node", "fflate", "fontoxpath", "jsonc-parser", "pg"],
    // That package searches a dozen places for the addon. package.json pins better-sqlite3, so its two halves agree.
    alias: { bindings: "./bin/addon.js" },
    legalComments: "none",
    supported: { "dynamic-import": false },
    minifyWhitespace: true,
    lineLimit: 200,
    metafile: true,
    logLevel: "error",
  });
  // esbuild escapes all but what is in regular expressions.
  const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(bundleFile, readFileSync(bundleFile, "utf8").replace(/[\u0080-\uffff]/g, escaped));
  const packages = Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/[^/]+/.exec(file) ?? []);
  const licences = [...new Set(packages)].map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    const { name, license, author } = require(join(root, folder, "package.json"));
    return `${name}\n\n${file ? readFileSync(join(root, folder, file), "utf8") : `${license}, by ${author}\n`}`;
  });
  writeFileSync(join(root, "dist", "bundle-licences.txt"), licences.join("\n\n"));
}

function bundleForBrowsers() {
  buildSync({
    absWorkingDir: root,
    entryPoints: ["review", "site", "resolve"].flatMap((name) => [`src/browser/${name}.ts`, `src/browser/${name}.css`]),
    outdir: "dist/browser",
    bundle: true,
    format: "esm",
    minifyWhitespace: true,
    logLevel: "error",
  });
}

/** V8 keeps the code of the functions that have run, so the everyday commands are run once. */
async function compile() {
  const { cli, script } = load();
  const cwd = mkdtempSync(join(tmpdir(), "xvc-build-"));
  const io = { cwd, input: 0, outIsTerminal: false, errIsTerminal: false, out() {}, err() {} };
  try {
    await cli.run(["init"], io);
    for (const text of ["one", "two"]) {
      writeFileSync(join(cwd, "a.xml"), `<a><b id="b">${text}</b><c/></a>`);
      await cli.run(["commit", "a.xml", "-m", text], io);
    }
    for (const line of ["status", "branch", "log", "cat a.xml@v1", "diff v1 v2", "log a.xml --node /a/b"]) {
      await cli.run(line.split(" "), io);
    }
    writeFileSync(codeFile, script.createCachedData());
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

bundle();
bundleForBrowsers();
compile();
