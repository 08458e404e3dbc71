// The versions that a log lists, by several paths, a node, and what their authors said and when.
import type { CompareOptions } from "../../diff/compare.js";
import type { History } from "./history.js";
import type { NodeVersion } from "./node-log.js";
import type { VersionInfo } from "./version-info.js";

export interface LogSelection {
  readonly revision?: string | undefined;
  readonly all?: boolean | undefined;
  readonly paths: readonly string[];
  readonly limit?: number | undefined;
  /** These go by the date of the commit, as in git. */
  readonly since?: Date | undefined;
  readonly until?: Date | undefined;
  /** A version must match one pattern of each list that has any. */
  readonly authors?: readonly RegExp[] | undefined;
  readonly messages?: readonly RegExp[] | undefined;
  /** An XPath into the only path. */
  readonly node?:
    | (Pick<CompareOptions, "passages" | "context"> & { readonly xpath: string; readonly diffs: boolean })
    | undefined;
}

function filtersOf({ since, until, authors = [], messages = [] }: LogSelection): ((version: VersionInfo) => boolean)[] {
  const filters: (((version: VersionInfo) => boolean) | undefined | false)[] = [
    since && ((version): boolean => new Date(version.committerDate) >= since),
    until && ((version): boolean => new Date(version.committerDate) <= until),
    authors.length > 0 && (({ author }): boolean => authors.some((pattern) => pattern.test(author))),
    messages.length > 0 && (({ message }): boolean => messages.some((pattern) => pattern.test(message))),
  ];
  return filters.flatMap((filter) => filter || []);
}

function among<Version extends VersionInfo>(versions: readonly Version[], wanted: readonly VersionInfo[]): Version[] {
  const hashes = new Set(wanted.map(({ hash }) => hash));
  return versions.filter(({ hash }) => hashes.has(hash));
}

async function candidates(
  history: History,
  { revision, all, paths, node }: LogSelection,
  limit: number | undefined,
): Promise<NodeVersion[]> {
  if (node) {
    const { nodeLog } = await import("./node-log.js");
    const [, tip] = /\.{2,3}(.*)$/.exec(revision ?? "") ?? [];
    if (tip === undefined) return nodeLog(history, paths[0], node.xpath, { revision, limit, diffs: node.diffs }, node);
    const inRange = history.log({ revision });
    const only = new Set(inRange.map(({ hash }) => hash));
    return nodeLog(
      history,
      paths[0],
      node.xpath,
      { revision: tip || "HEAD", limit, diffs: node.diffs },
      { ...node, only },
    );
  }
  if (paths.length <= 1) return history.log({ revision, all, path: paths[0], limit });
  return among(
    history.log({ revision, all }),
    paths.flatMap((path) => history.log({ revision, all, path, limit })),
  );
}

/** Newest first. */
export async function selectLog(history: History, selection: LogSelection): Promise<NodeVersion[]> {
  const filters = filtersOf(selection);
  const found = await candidates(history, selection, filters.length > 0 ? undefined : selection.limit);
  return found.filter((version) => filters.every((filter) => filter(version))).slice(0, selection.limit);
}
