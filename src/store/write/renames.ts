import { hashSource } from "../../util/byte-source.js";
import { groupBy } from "../../util/collections.js";
import { fileAt, type StoredFile } from "../graph/files.js";
import type { Place } from "../graph/lineages.js";
import { contentPieces } from "../read/content.js";
import type { Store } from "../store.js";
import type { Changes, NewFile } from "./write-version.js";

/** Files are compared by the lines at their start. As in git, sharing half of them makes a rename. */
const SAMPLE_BYTES = 32 * 1024;
const MIN_SHARED = 0.5;
const MAX_COMPARED_PAIRS = 40_000;

/**
 * Old paths by new path: the renames that were stated, then those between equal files, then between similar ones.
 * A rename leads from a deleted path to a new one, and only once, so no two files ever continue one document.
 */
export function findRenames(store: Store, before: Place, changes: Changes): Map<string, string> {
  const deleted = new Map<string, StoredFile>();
  for (const [path, file] of changes) {
    const old = file ? undefined : fileAt(store, before, path);
    if (old) deleted.set(path, old);
  }
  if (deleted.size === 0) return new Map();
  const added = new Map<string, NewFile>();
  for (const [path, file] of changes) if (file && !fileAt(store, before, path)) added.set(path, file);
  return pairRenamed(store, deleted, added);
}

/** The same for files that are known to be gone and new. Those that it pairs are taken out of the maps. */
export function pairRenamed(
  store: Store,
  deleted: Map<string, StoredFile>,
  added: Map<string, NewFile>,
): Map<string, string> {
  const renames = new Map<string, string>();
  const rename = (from: string | undefined, to: string): void => {
    if (from === undefined || !added.has(to) || !deleted.delete(from)) return;
    renames.set(to, from);
    added.delete(to);
  };

  for (const [path, file] of added) rename(file.renamedFrom, path);
  const byHash = groupBy(deleted.values(), ({ hash }) => hash);
  const sizes = new Set([...deleted.values()].map(({ size }) => size));
  for (const [path, file] of added) {
    const hash = file.open((source) => (source.size > 0 && sizes.has(source.size) ? hashSource(source) : ""));
    rename(byHash.get(hash)?.shift()?.key, path);
  }
  if (added.size === 0 || added.size * deleted.size > MAX_COMPARED_PAIRS) return renames;
  const olds = [...deleted.values()].map((file) => ({
    from: file.key,
    lines: sampleLines(contentPieces(store, file).next().value),
  }));
  const pairs = [...added].flatMap(([to, file]) => {
    const lines = file.open((source) => sampleLines(source.read(0, SAMPLE_BYTES)));
    return olds.map((old) => ({ from: old.from, to, shared: sharedPart(old.lines, lines) }));
  });
  const likely = pairs.filter(({ shared }) => shared >= MIN_SHARED).sort((a, b) => b.shared - a.shared);
  for (const { from, to } of likely) rename(from, to);
  return renames;
}

function sampleLines(bytes: Buffer | undefined): Set<string> {
  const pieces = bytes?.toString("latin1", 0, SAMPLE_BYTES).split(/\n|(?<=>)(?=<)/) ?? [];
  return new Set(pieces.map((piece) => piece.trim()).filter((piece) => piece !== ""));
}

function sharedPart(a: Set<string>, b: Set<string>): number {
  let shared = 0;
  for (const line of a) if (b.has(line)) shared++;
  return shared / Math.max(a.size, b.size, 2);
}
