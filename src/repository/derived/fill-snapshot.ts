// Puts the files of one version into a derived store, without their past. Each snapshot is written as a change to the
// last one, so asking again, or about a version nearby, costs only the difference.
import { findAlias, setAlias } from "../../store/graph/aliases.js";
import { fileAt, filesOf } from "../../store/graph/files.js";
import { findVersion, type Version } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import type { NewFile } from "../../store/write/write-version.js";
import { sha256 } from "../../util/hash.js";
import { isUnderAny } from "../../util/paths.js";
import { mayBeXml } from "../../xml/file-types.js";
import { type FillOptions, newFile, writeDerived } from "./fill-past.js";

export interface SnapshotFile {
  readonly path: string;
  /** Equal for equal contents. */
  readonly id: string;
}

export interface SnapshotSource<File extends SnapshotFile> {
  /** The files and folders that were asked about. */
  readonly paths: readonly string[];
  /** All the files under them. */
  readonly files: readonly File[];
  /** In the order given, and without holding them all. */
  read(files: readonly File[]): Iterable<Buffer>;
}

const LAST_SNAPSHOT = "snapshot";
/** The hash that is noted for a content that is not XML, and so is not worth reading again. */
const NOT_XML = "00";
const BYTES_AT_ONCE = 64 << 20;

/** A derived version that has the XML files under some paths, and any other file that is named outright. */
export function fillSnapshot<File extends SnapshotFile>(
  store: Store,
  { paths, files, read }: SnapshotSource<File>,
  { rules, onProgress }: FillOptions,
): Version {
  return store.write(() => {
    const lastHash = findAlias(store, LAST_SNAPSHOT);
    let version = lastHash === undefined ? undefined : findVersion(store, lastHash);
    const hashOf = ({ id }: File): string | undefined => findAlias(store, `content ${id}`);
    const wanted = files.filter((file) => paths.includes(file.path) || hashOf(file) !== NOT_XML);
    const isCurrent = (file: File): boolean =>
      version !== undefined && hashOf(file) !== undefined && fileAt(store, version, file.path)?.hash === hashOf(file);
    const [present, stale] = [new Set(wanted.map(({ path }) => path)), wanted.filter((file) => !isCurrent(file))];
    const gone = [...filesOf(store, version).keys()].filter((path) => isUnderAny(path, paths) && !present.has(path));
    let changes = new Map<string, NewFile | undefined>(gone.map((path) => [path, undefined]));
    let [at, pendingBytes] = [0, 0];
    const flush = (): Version => {
      if (!version || changes.size > 0) version = writeDerived(store, version ? [version] : [], changes, "", rules);
      [changes, pendingBytes] = [new Map(), 0];
      return version;
    };
    for (const bytes of read(stale)) {
      const { path, id } = stale[at++];
      onProgress?.(`Reading file ${at} of ${stale.length}`);
      const isKept = paths.includes(path) || mayBeXml(path, bytes);
      setAlias(store, `content ${id}`, isKept ? sha256(bytes) : NOT_XML);
      changes.set(path, isKept ? newFile(bytes) : undefined);
      pendingBytes += isKept ? bytes.length : 0;
      if (pendingBytes > BYTES_AT_ONCE) flush();
    }
    const snapshot = flush();
    if (snapshot.hash !== lastHash) setAlias(store, LAST_SNAPSHOT, snapshot.hash);
    return snapshot;
  });
}
