// Loads the command line from one archive, which has each module with V8's compiled code for it. A command pays only for
// the modules that it uses, and compiles next to nothing.
const { openSync, readSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { Script } = require("node:vm");

const dist = join(__dirname, "..", "dist");
const archiveFile = join(dist, "command-line.bin");
/** Compiled code fits only the Node that made it. */
const thisNode = `${process.version} ${process.arch}`;

/**
 * The archive is the length of its index in four bytes, the index as JSON, and then each module's code and source. A module's
 * id is its path from `dist`, or the name of its package.
 */
function openArchive() {
  const descriptor = openSync(archiveFile, "r");
  // What is read is used at once, so one buffer serves for all of it.
  let scratch = Buffer.allocUnsafe(1 << 16);
  const read = (position, length) => {
    if (length > scratch.length) scratch = Buffer.allocUnsafe(length);
    const bytes = scratch.subarray(0, length);
    if (readSync(descriptor, bytes, 0, length, position) < length) throw new Error(`${archiveFile} is cut short`);
    return bytes;
  };
  const indexLength = read(0, 4).readUInt32LE();
  const { node, modules } = JSON.parse(read(4, indexLength));
  return {
    has: (id) => Object.hasOwn(modules, id),
    get(id) {
      const [start, sourceLength, codeLength] = modules[id];
      const bytes = read(4 + indexLength + start, sourceLength + codeLength);
      const code = node === thisNode ? bytes.subarray(0, codeLength) : undefined;
      return { source: bytes.toString("utf8", codeLength), code };
    },
  };
}

/** Exports that are empty until one of them is asked for. Then `fill` runs, and leaves an ordinary object. */
function filledOnUse(fill) {
  const exports = {};
  const get = (_target, name) => {
    Object.setPrototypeOf(exports, Object.prototype);
    fill(exports);
    return exports[name];
  };
  return Object.setPrototypeOf(exports, new Proxy({}, { get }));
}

/** `scripts` has the modules that have run so far. */
function load(archive = openArchive()) {
  const [loaded, scripts] = [new Map(), new Map()];
  const run = (id, exports) => {
    const { source, code } = archive.get(id);
    const [filename, module] = [`${dist}/${id}`, { exports }];
    scripts.set(id, new Script(source, { filename, cachedData: code }));
    scripts.get(id).runInThisContext()(module, exports, requireById, dirname(filename));
    return module.exports;
  };
  function requireById(id) {
    if (!archive.has(id)) return require(id);
    // Packages replace their exports, and so cannot wait. No module of xvc's is imported for its side effects.
    if (!loaded.has(id)) loaded.set(id, id.startsWith("./") ? filledOnUse((exports) => run(id, exports)) : run(id, {}));
    return loaded.get(id);
  }
  requireById.resolve = require.resolve;
  return { cli: requireById("./cli/main.js"), scripts };
}

module.exports = { load, archiveFile, thisNode };
