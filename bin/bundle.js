// Makes the archive that load.js reads, and the licences of the packages in it. Also what pages load.
const { readdirSync, readFileSync, writeFileSync } = require("node:fs");
const { join, posix, sep } = require("node:path");
const { Script } = require("node:vm");
const { buildSync } = require("esbuild");
const { archiveFile, load, thisNode } = require("./load.js");
const { warmUp } = require("./warm-up.js");

const root = join(__dirname, "..");
const dist = join(root, "dist");

/** The packages that everyday commands need. Node loads the others in its own way. */
const PACKAGES = ["better-sqlite3", "diff/lib/diff/array.js", "ignore", "saxes", "yargs/yargs"];

/** Each module has the data that it imports written into it, since loading a module costs more than parsing that. */
function ownModules() {
  const files = readdirSync(dist, { recursive: true }).map((file) => file.replaceAll(sep, "/"));
  const read = (file) => readFileSync(join(dist, file), "utf8");
  return files
    .filter((file) => file.endsWith(".js"))
    .map((file) => {
      const resolved = (_call, path) => {
        const id = posix.join(posix.dirname(file), path);
        return id.endsWith(".json") ? `JSON.parse(${JSON.stringify(read(id))})` : `require("./${id}")`;
      };
      return [`./${file}`, read(file).replace(/\brequire\("(\.[^"]*)"\)/g, resolved)];
    });
}

/** Each package as one module. */
function packages() {
  const folders = new Set();
  const modules = PACKAGES.map((name) => {
    const { outputFiles, metafile } = buildSync({
      platform: "node",
      target: "node20",
      minifyWhitespace: true,
      legalComments: "none",
      write: false,
      absWorkingDir: root,
      entryPoints: [require.resolve(name)],
      bundle: true,
      external: ["*.node"],
      // That package searches a dozen places for the addon. package.json pins better-sqlite3, so its two halves agree.
      alias: { bindings: "./bin/addon.js" },
      lineLimit: 200,
      metafile: true,
      logLevel: "error",
    });
    for (const file of Object.keys(metafile.inputs)) folders.add(/^.*node_modules\/[^/]+/.exec(file)?.[0]);
    return [name, outputFiles[0].text];
  });
  writeFileSync(join(dist, "bundle-licences.txt"), [...folders].filter(Boolean).map(licenceOf).join("\n\n"));
  return modules;
}

function licenceOf(folder) {
  const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
  const { name, license, author } = require(join(root, folder, "package.json"));
  return `${name}\n\n${file ? readFileSync(join(root, folder, file), "utf8") : `${license}, by ${author}\n`}`;
}

async function writeArchive() {
  const wrapped = (source) => `(function (module, exports, require, __dirname) {${source}\n})`;
  const sources = new Map([...ownModules(), ...packages()].map(([id, source]) => [id, wrapped(source)]));
  const { cli, scripts } = load({ has: (id) => sources.has(id), get: (id) => ({ source: sources.get(id) }) });
  await warmUp(cli);
  const [modules, parts] = [{}, []];
  let start = 0;
  for (const [id, text] of sources) {
    const [source, code] = [Buffer.from(text), (scripts.get(id) ?? new Script(text)).createCachedData()];
    modules[id] = [start, source.length, code.length];
    parts.push(code, source);
    start += source.length + code.length;
  }
  const [length, index] = [Buffer.alloc(4), Buffer.from(JSON.stringify({ node: thisNode, modules }))];
  length.writeUInt32LE(index.length);
  writeFileSync(archiveFile, Buffer.concat([length, index, ...parts]));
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

writeArchive().then(bundleForBrowsers);
