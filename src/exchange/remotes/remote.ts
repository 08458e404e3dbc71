import { XvcError } from "../../errors.js";
import { type Ref, shortName } from "../../store/graph/refs.js";
import type { Parcel } from "./parcel.js";

export interface RemoteNames {
  /** Its branches and tags. */
  readonly refs: readonly Ref[];
  /** The branch that a clone starts on. */
  readonly head: string | undefined;
}

export interface RefUpdate {
  readonly name: string;
  /** Where the sender saw it. */
  readonly expected: string | undefined;
  /** Undefined deletes it. */
  readonly ref: Ref | undefined;
}

/** A folder or a PostgreSQL database. */
export interface Remote {
  /** Whether it can decode what it is sent, and so checks it by itself. */
  readonly checksContent: boolean;
  names(): Promise<RemoteNames>;
  /** The `shapeOf` each of these versions that it has. */
  shapes(hashes: readonly string[]): Promise<Map<string, string>>;
  /** The versions that `wanted` reach and the caller lacks, parents first. */
  send(wanted: readonly string[], has: (hash: string) => boolean): AsyncIterable<Parcel>;
  /** All or nothing, and only if every name is still where it was expected. */
  receive(updates: readonly RefUpdate[], parcels: Iterable<Parcel>): Promise<void>;
  readFile(path: string, revision: string): AsyncIterable<Buffer>;
  close(): Promise<void>;
}

export function rejected(reason: string, hint = "bring them in with `xvc pull`, then push again"): XvcError {
  return new XvcError("push-rejected", `the push was refused: ${reason}`, { hint });
}

export function checkUnmoved({ name, expected, ref }: RefUpdate, current: string | undefined): void {
  if (current !== expected && current !== ref?.hash)
    throw rejected(`others have just pushed versions to ${shortName(name)}`);
}

/** The hashes that `wanted` reach without passing one that the caller has. */
export function lackedBy(
  has: (hash: string) => boolean,
  wanted: readonly string[],
  parentsOf: (hash: string) => readonly string[],
): Set<string> {
  const lacked = new Set(wanted.filter((hash) => !has(hash)));
  for (const hash of lacked) for (const parent of parentsOf(hash)) if (!has(parent)) lacked.add(parent);
  return lacked;
}
