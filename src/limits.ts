import { XvcError } from "./errors.js";

const MEGABYTE = 1024 * 1024;

/** docs/guarantees.md states these to users. */
export const LIMITS = {
  nesting: 1000,
  /** Characters that entity references may add to one document. */
  entityExpansion: 16 * MEGABYTE,
  nodeBytes: 128 * MEGABYTE,
  fileBytes: 16 * 1024 * MEGABYTE,
  /** What is held in memory at once: a file to diff, merge or query, or one to commit that is not UTF-8. */
  inMemoryBytes: 400 * MEGABYTE,
  /** Past these, a zipped document is treated as binary. */
  unpackedBytes: 400 * MEGABYTE,
  packageParts: 10_000,
  /** Rows and cells of one sheet, with the blank ones between them. */
  gridPlaces: 5_000_000,
} as const;

const DESCRIPTIONS: Record<keyof typeof LIMITS, string> = {
  nesting: `elements nest deeper than the limit of ${LIMITS.nesting} levels`,
  entityExpansion: `entities expand past the limit of ${LIMITS.entityExpansion / MEGABYTE} MB`,
  nodeBytes: `one node is larger than the limit of ${LIMITS.nodeBytes / MEGABYTE} MB`,
  fileBytes: `the file is larger than the limit of ${LIMITS.fileBytes / MEGABYTE / 1024} GB`,
  inMemoryBytes: `the file is larger than the limit of ${LIMITS.inMemoryBytes / MEGABYTE} MB for work in memory`,
  unpackedBytes: `it unpacks to more than the limit of ${LIMITS.unpackedBytes / MEGABYTE} MB`,
  packageParts: `it has more than the limit of ${LIMITS.packageParts} parts`,
  gridPlaces: `a sheet spans more than the limit of ${LIMITS.gridPlaces} cells`,
};

export function limitText(limit: keyof typeof LIMITS): string {
  return DESCRIPTIONS[limit];
}

export function pastLimit(limit: keyof typeof LIMITS, file: string): XvcError {
  return new XvcError("limit", `${file}: ${DESCRIPTIONS[limit]}`, { data: { file, limit } });
}
