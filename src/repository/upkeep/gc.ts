import { readdirSync, rmSync, statSync } from "node:fs";
import { explain } from "../../errors.js";
import { dropUnreachable } from "../../store/upkeep/drop-unreachable.js";
import { repack } from "../../store/upkeep/repack.js";
import { clearUndoLog } from "../../store/upkeep/undo-log.js";
import type { Repository } from "../repository.js";
import { whatToKeep } from "./what-to-keep.js";

export interface GcOptions {
  /** Empty the undo log too, and so let go of what only it reaches. */
  readonly forgetUndo?: boolean | undefined;
  readonly onProgress?: ((status: string) => void) | undefined;
}

export interface GcResult {
  readonly droppedVersions: number;
  readonly bytesBefore: number;
  readonly bytesAfter: number;
}

const DERIVED_FILE = /^(index\.db|stat-cache|probe-|\.xvc-new-)/;

/** Drops the derived indexes and what nothing reaches, and compacts the store. */
export function gc(repository: Repository, { forgetUndo, onProgress }: GcOptions = {}): GcResult {
  const { store } = repository;
  const files = (): string[] => readdirSync(repository.privatePath(""));
  const size = (): number =>
    files().reduce(
      (sum, name) =>
        sum +
        (name.endsWith("-shm") ? 0 : (statSync(repository.privatePath(name), { throwIfNoEntry: false })?.size ?? 0)),
      0,
    );
  try {
    const [bytesBefore, formatBefore] = [size(), store.format];
    const droppedVersions = store.write(() => {
      if (forgetUndo) clearUndoLog(store);
      const dropped = dropUnreachable(store, whatToKeep(store));
      repack(store, dropped > 0, onProgress);
      return dropped;
    });
    for (const name of files()) if (DERIVED_FILE.test(name)) rmSync(repository.privatePath(name), { force: true });
    store.compact();
    if (store.format > formatBefore)
      repository.warn(`this repository now has format ${store.format}, which earlier releases of xvc cannot open`);
    return { droppedVersions, bytesBefore, bytesAfter: size() };
  } catch (error) {
    throw explain(error);
  }
}
