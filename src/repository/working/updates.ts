// Changes to working files are planned first, recorded in the store with the transaction that calls for them, and
// only then carried out. If the process dies in between, the next command finds the record and finishes the job.
import { XvcError } from "../../errors.js";
import { type FileState, fileAt, Mode } from "../../store/graph/files.js";
import { ORIGIN } from "../../store/graph/lineages.js";
import { lentPieces } from "../../store/read/content.js";
import { piecesWithHash } from "../../store/upkeep/saved.js";
import { readHead } from "../names/head.js";
import type { Repository } from "../repository.js";
import { Disk } from "./disk.js";
import { readStandIns, type StandIns, saveStandIns } from "./stand-ins.js";
import { FileOnDisk } from "./working-file.js";

/** The store holds the bytes of both states. No state means no file. */
export interface FileUpdate {
  readonly path: string;
  readonly before?: FileState | undefined;
  readonly after?: FileState | undefined;
  /** Why the disk is not to be asked about the path from now on. `after` is then kept only in the store. */
  readonly leftOut?: string | undefined;
  /** Why `before` was not on the disk. */
  readonly wasLeftOut?: string | undefined;
}

export const PENDING_UPDATES = "updates";

/** Carries out the recorded updates, if there are any. The caller holds the write lock. */
export function finishUpdates(repository: Repository): void {
  const { store, warn } = repository;
  const updates = store.state<FileUpdate[]>(PENDING_UPDATES);
  if (!updates) return;
  const disk = new Disk(repository);
  const standIns = readStandIns(store);
  const head = readHead(store).version ?? ORIGIN;
  const removalsFirst = [...updates.filter(({ after }) => !after), ...updates.filter(({ after }) => after)];
  for (const update of removalsFirst) {
    const { path, after, leftOut, wasLeftOut } = update;
    if (after && leftOut && !wasLeftOut) warn(`${path} is left out of the working files: ${leftOut}`);
    if (!(after ? leftOut : wasLeftOut)) {
      const storedMode = process.platform === "win32" ? fileAt(store, head, path)?.mode : undefined;
      updateOnDisk(repository, disk, standIns, update, storedMode);
    }
    if (leftOut) standIns.set(path, { state: after, leftOut });
  }
  // That a left-out file was removed only needs saying while the current version has it.
  for (const [path, { state }] of standIns) if (!state && !fileAt(store, head, path)) standIns.delete(path);
  saveStandIns(store, standIns);
  store.setState(PENDING_UPDATES, undefined);
}

/** `storedMode` is given where the disk has no executable bit, and is the mode that the file would be taken to have. */
function updateOnDisk(
  { store, warn }: Repository,
  disk: Disk,
  standIns: StandIns,
  { path, before, after }: FileUpdate,
  storedMode: number | undefined,
): void {
  const stats = disk.fileStats(path);
  const current = stats && new FileOnDisk(disk, path, stats, undefined);
  const hash = current?.hash();
  const wasPlainLink = standIns.get(path)?.state?.mode === Mode.Link;
  standIns.delete(path);
  if (current && hash !== before?.hash && hash !== after?.hash) {
    warn(`${path} was edited meanwhile, and is left as it is`);
    return;
  }
  if (!after) {
    disk.remove(path);
    return;
  }
  let isFaithful = true;
  if (hash !== after.hash || current?.mode !== after.mode) {
    disk.removeEmptyFolders(path);
    isFaithful = disk.write(path, after, piecesWithHash(store, after.hash, path, lentPieces));
  }
  if (!isFaithful && !wasPlainLink)
    warn(`no symbolic link can be made here, so ${path} is a file that holds its target`);
  const modeIsUnseen =
    process.platform === "win32" && after.mode !== Mode.Link && [after.mode, storedMode].some(isUnusual);
  if (!isFaithful || modeIsUnseen) standIns.set(path, { state: after });
}

const isUnusual = (mode: number | undefined): boolean => mode !== undefined && mode !== Mode.File;

/** For commands that only read working files: finishes what a killed command left, unless someone is at it. */
export function finishUpdatesIfFree(repository: Repository): void {
  const { store } = repository;
  if (store.read(() => store.state(PENDING_UPDATES)) === undefined) return;
  try {
    store.writeIfFree(() => finishUpdates(repository));
  } catch (error) {
    if (!(error instanceof XvcError)) throw error;
    repository.warn(`an earlier command has working files still to update: ${error.message}`);
  }
}
