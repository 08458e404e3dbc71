// What the file system cannot say about working files is kept in the store, so that commits carry it on unchanged.
import type { FileState } from "../../store/graph/files.js";
import type { Store } from "../../store/store.js";

export const STAND_INS = "stand-ins";

export interface StandIn {
  /** What was to be written, such as a link that became a plain file. Absent once a left-out file is removed. */
  readonly state?: FileState | undefined;
  /** Why no file at all was written. */
  readonly leftOut?: string | undefined;
}

export type StandIns = Map<string, StandIn>;

export function readStandIns(store: Store): StandIns {
  return new Map(store.state<[string, StandIn][]>(STAND_INS));
}

export function saveStandIns(store: Store, standIns: StandIns): void {
  store.setState(STAND_INS, standIns.size > 0 ? [...standIns] : undefined);
}
