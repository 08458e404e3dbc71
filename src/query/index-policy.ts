// Which files are queried through the index. Building it takes about as long as reading a file's pages 25 times, so it is
// built once they have been read that often. However many queries follow, that costs at most twice the better choice.
import { readFileSync } from "node:fs";
import { LIMITS } from "../limits.js";
import type { StoredFile } from "../store/graph/files.js";
import { bytesEverWritten } from "../store/pages/page-reader.js";
import type { Store } from "../store/store.js";
import { replaceFile } from "../util/files.js";

const READINGS_THAT_PAY = 25;
/** The pages of a smaller file are read in about the time that opening the index takes. */
const MIN_INDEXED_BYTES = 1 << 20;

const countsFile = (indexFile: string): string => `${indexFile}.readings`;

function readCounts(indexFile: string): Map<string, number> {
  try {
    return new Map(JSON.parse(readFileSync(countsFile(indexFile), "utf8")));
  } catch {
    return new Map();
  }
}

/** Counts `times` more readings of each large file, and returns the paths of those that have come to pay. */
function count(indexFile: string, files: readonly StoredFile[], times: number): string[] {
  const paths = files.filter(({ size }) => size >= MIN_INDEXED_BYTES).map(({ key }) => key);
  if (paths.length === 0 || indexFile === "") return [];
  const counts = readCounts(indexFile);
  const pays = (path: string): boolean => (counts.get(path) ?? 0) > READINGS_THAT_PAY;
  const unpaid = paths.filter((path) => !pays(path));
  for (const path of unpaid) counts.set(path, (counts.get(path) ?? 0) + times);
  try {
    if (unpaid.length > 0) replaceFile(countsFile(indexFile), [JSON.stringify([...counts])], { shared: true });
    return paths.filter(pays);
  } catch {
    // Where the counts cannot be kept, an index cannot either.
    return [];
  }
}

/** Says that these files are being indexed in any case, so that later queries make use of that. */
export function noteIndexed(indexFile: string, files: readonly StoredFile[]): void {
  count(indexFile, files, READINGS_THAT_PAY + 1);
}

/** Whether the index is the quicker way through these versions of a file. It has to take in every page that changes. */
export function paysOverHistory(store: Store, versions: readonly StoredFile[]): boolean {
  const [newest] = versions;
  const bytesToRead = versions.reduce((sum, { size }) => sum + size, 0);
  return newest.size >= MIN_INDEXED_BYTES && bytesToRead > READINGS_THAT_PAY * bytesEverWritten(store, newest.document);
}

/** The paths of the files to query through the index. */
export function pathsToIndex(
  indexFile: string,
  files: readonly StoredFile[],
  isAsked: boolean | undefined,
): Set<string> {
  if (isAsked) noteIndexed(indexFile, files);
  // The index is built a page at a time, so it also serves a file that memory cannot hold.
  const needed = files.filter(({ size }) => isAsked || size > LIMITS.inMemoryBytes).map(({ key }) => key);
  return new Set([...needed, ...(isAsked === undefined ? count(indexFile, files, 1) : [])]);
}
