// Puts one file's past into a derived store. Each file has a version tree of its own there, with only the versions that
// changed it, so what is known already is never written again.
import type { RulesByPath } from "../../formats/rules.js";
import { findAlias, setAlias } from "../../store/graph/aliases.js";
import { Mode } from "../../store/graph/files.js";
import { findVersion, type Version } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { type NewFile, writeVersion } from "../../store/write/write-version.js";
import { bufferSource } from "../../util/byte-source.js";
import { required } from "../../util/invariant.js";
import type { VersionInfo } from "../reading/version-info.js";

/** A file as one version left it, which that version changed. */
export interface FileVersion {
  /** The version's hash, as the user knows it. */
  readonly hash: string;
  readonly path: string;
  /** The file's versions before this one, under whatever name it had there. */
  parents(): readonly FileVersion[];
}

export interface LoadedVersion {
  readonly info: VersionInfo;
  readonly bytes: Buffer;
}

/** Where a file's past comes from. */
export interface PastSource {
  /** The version that last changed a file, as seen from a version's hash. Undefined if there is no such file. */
  newest(path: string, hash: string): FileVersion | undefined;
  /** In the order given, and without holding them all. */
  load(versions: readonly FileVersion[]): Iterable<LoadedVersion>;
}

export interface FillOptions {
  readonly rules: RulesByPath;
  readonly onProgress?: ((status: string) => void) | undefined;
}

const NOBODY = { ident: Buffer.alloc(0), time: 0, zone: "+0000" };

export function newFile(bytes: Buffer, renamedFrom?: string): NewFile {
  return { mode: Mode.File, renamedFrom, open: (use) => use(bufferSource(bytes)) };
}

/** A derived version's message is whatever its reader wants to know of it later. */
export function writeDerived(
  store: Store,
  parents: readonly Version[],
  changes: ReadonlyMap<string, NewFile | undefined>,
  message: string,
  rules: RulesByPath,
): Version {
  const authorship = { author: NOBODY, committer: NOBODY, message: Buffer.from(message), messageEncoding: null };
  const onMalformed = (): void => undefined;
  return writeVersion(store, { parents, changes, authorship: () => authorship, trunk: true, rules, onMalformed })
    .version;
}

/** The version, as the user knows it, that a version of a file's past stands for. Its branches and tags are left out. */
export function originOf({ message }: Version): VersionInfo {
  return JSON.parse(message.toString());
}

function aliasOf({ hash, path }: Pick<FileVersion, "hash" | "path">): string {
  return `past ${hash} ${path}`;
}

function known(store: Store, file: Pick<FileVersion, "hash" | "path">): Version | undefined {
  const hash = findAlias(store, aliasOf(file));
  return hash === undefined ? undefined : findVersion(store, hash);
}

/** The versions that the store lacks, each after its parents. */
function missingVersions(store: Store, newest: FileVersion): FileVersion[] {
  const ordered: FileVersion[] = [];
  const seen = new Set<string>();
  const waiting = [{ file: newest, hasParentsListed: false }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { file, hasParentsListed } = next;
    if (hasParentsListed) ordered.push(file);
    if (hasParentsListed || seen.has(aliasOf(file)) || known(store, file)) continue;
    seen.add(aliasOf(file));
    waiting.push({ file, hasParentsListed: true });
    for (const parent of file.parents().toReversed()) waiting.push({ file: parent, hasParentsListed: false });
  }
  return ordered;
}

/** Versions are written this many at a time, so that an interrupted first run keeps most of its work. */
const VERSIONS_AT_ONCE = 200;

/** The derived version that holds a file as a version has it, with all its past. Undefined if there is no such file. */
export function fillPast(
  store: Store,
  source: PastSource,
  path: string,
  hash: string,
  { rules, onProgress }: FillOptions,
): Version | undefined {
  const ready = store.read(() => known(store, { hash, path }));
  const newest = ready ? undefined : source.newest(path, hash);
  if (!newest) return ready;
  const missing = store.read(() => missingVersions(store, newest));
  const stored = (file: FileVersion): Version => required(known(store, file), "a version that was filled in");
  const loaded = source.load(missing)[Symbol.iterator]();
  const write = (file: FileVersion, at: number): void => {
    onProgress?.(`Reading the history of ${path}: version ${at + 1} of ${missing.length}`);
    const { info, bytes }: LoadedVersion = loaded.next().value;
    const oldPath = file.parents()[0]?.path ?? file.path;
    const changes = new Map([[oldPath, undefined as NewFile | undefined]]);
    changes.set(file.path, newFile(bytes, oldPath === file.path ? undefined : oldPath));
    const message = JSON.stringify({ ...info, branches: [], tags: [] });
    setAlias(store, aliasOf(file), writeDerived(store, file.parents().map(stored), changes, message, rules).hash);
  };
  for (let from = 0; from < missing.length; from += VERSIONS_AT_ONCE) {
    store.write(() => {
      for (const [at, file] of missing.slice(from, from + VERSIONS_AT_ONCE).entries()) write(file, from + at);
    });
  }
  return store.write(() => {
    setAlias(store, aliasOf({ hash, path }), stored(newest).hash);
    return stored(newest);
  });
}
