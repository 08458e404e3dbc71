// Checks everything in the store, and goes on past each fault.

import { createHash } from "node:crypto";
import { damaged, explain, XvcError } from "../../errors.js";
import { packLabel } from "../../labels/vlei.js";
import { cached } from "../../util/collections.js";
import { changedFiles, checkedChanges, isStored, type StoredFile, treeSumAfter } from "../graph/files.js";
import { forkOf, ORIGIN, type Place, parentPlace } from "../graph/lineages.js";
import { listRefs } from "../graph/refs.js";
import { firstParent, type Version, versionAt, versionByHash } from "../graph/versions.js";
import { movesOf } from "../history/moves.js";
import { pageEvents } from "../pages/page-events.js";
import { loadPage, pagesOf, readRow } from "../pages/page-reader.js";
import { SCHEMA } from "../schema.js";
import type { Store } from "../store.js";
import { piecesWithHash } from "./saved.js";
import { undoEntries, undoRecordOf } from "./undo-log.js";

export interface Damage {
  readonly problem: string;
  /** The file that cannot be read, if the damage is to one. */
  readonly file: string | null;
  /** The versions that are affected. */
  readonly versions: readonly { readonly version: number; readonly hash: string }[];
}

export interface Verification {
  readonly versions: number;
  readonly files: number;
  readonly damage: readonly Damage[];
}

interface VersionKey extends Place {
  readonly id: number;
  readonly hash: string;
}

class Verifier {
  readonly damage: Damage[] = [];
  files = 0;
  /** What is wrong with each page row that was read; "" if nothing. */
  private readonly rowFaults = new Map<number, string>();
  /** By version id, the damaged files that are visible in it. */
  private readonly brokenAt = new Map<number, Map<string, VersionKey[]>>();
  private readonly brokenFiles: { problem: string; file: string; versions: VersionKey[] }[] = [];

  constructor(private readonly store: Store) {}

  /** Runs a check. Returns what is wrong, or "". */
  private faultOf(check: () => unknown): string {
    try {
      check();
      return "";
    } catch (thrown) {
      const error = explain(thrown);
      if (error instanceof XvcError && error.code === "io") throw error;
      return error instanceof XvcError
        ? error.message.replace(/^the repository is damaged: /, "")
        : "a record is not of its proper form";
    }
  }

  check(check: () => unknown, versions: readonly VersionKey[] = []): void {
    const problem = this.faultOf(check);
    if (problem) this.damage.push({ problem, file: null, versions: named(versions) });
  }

  structure(): void {
    const { store } = this;
    this.check(() => {
      const [finding] = store.column<string>("PRAGMA integrity_check(1)");
      if (finding !== "ok") throw damaged(`SQLite finds: ${finding.replace(/^\*.*\n/, "")}`);
      const statements = store.column<string>("SELECT sql || ';' FROM sqlite_schema WHERE sql IS NOT NULL");
      if (
        statements.sort().join("") !==
        SCHEMA.trim()
          .split(/(?<=;)\n/)
          .sort()
          .join("")
      )
        throw damaged("its tables are not as xvc made them");
    });
    this.check(() => listRefs(store).map(({ hash }) => versionByHash(store, hash)));
    this.check(() => store.stateNames().map((name) => store.state(name)));
    this.check(() => undoEntries(store).map((entry) => undoRecordOf(store, entry)));
    this.check(() => {
      for (const hash of store.column<string>("SELECT DISTINCT hash FROM saved"))
        for (const _piece of piecesWithHash(store, hash, "undo"));
    });
  }

  version(key: VersionKey): void {
    const { store } = this;
    let parentId: number | undefined;
    this.check(() => {
      const version = versionAt(store, key);
      parentId = version.parents[0];
      this.placeInTree(version);
      const sum = treeSumAfter(store, firstParent(store, version), checkedChanges(store, version));
      if (sum !== version.treeSum) throw damaged("the list of its files fails its checksum");
      versionByHash(store, version.hash);
    }, [key]);
    const broken = new Map(parentId === undefined ? [] : this.brokenAt.get(parentId));
    this.check(() => {
      for (const row of changedFiles(store, key)) {
        broken.delete(row.key);
        const problem = isStored(row) ? this.faultOf(() => this.file(row)) : "";
        if (problem === "") continue;
        this.brokenFiles.push({ problem, file: String(row.key), versions: [] });
        broken.set(row.key, this.brokenFiles[this.brokenFiles.length - 1].versions);
      }
    }, [key]);
    for (const versions of broken.values()) versions.push(key);
    if (broken.size > 0) this.brokenAt.set(key.id, broken);
  }

  /** One entry for each file and cause. */
  damagedFiles(): Damage[] {
    const merged = new Map<string, { problem: string; file: string; versions: VersionKey[] }>();
    for (const { problem, file, versions } of this.brokenFiles) {
      const entry = cached(merged, `${file}\0${problem}`, () => ({ problem, file, versions: [] }));
      entry.versions = entry.versions.concat(versions);
    }
    return [...merged.values()].map((entry) => ({ ...entry, versions: named(entry.versions) }));
  }

  /** The prefix rule must find the first parent, and a fork must be an epoch point, or other branches show through. */
  private placeInTree(version: Version): void {
    const { store } = this;
    const place = parentPlace(store, version);
    const parent = place.lineage === ORIGIN.lineage ? undefined : versionAt(store, place);
    const fork = forkOf(store, version.lineage).number;
    const isFork = fork === place.number;
    if (
      fork > place.number ||
      parent?.id !== version.parents[0] ||
      (parent ?? ORIGIN).number !== version.number - 1 ||
      (isFork && parent && !parent.epoch)
    ) {
      throw damaged("its branch identifier does not follow from its parent's");
    }
  }

  private file(file: StoredFile): void {
    const { store } = this;
    this.files++;
    const hash = createHash("sha256");
    for (const [at, header] of pagesOf(store, file).entries()) {
      const fault = cached(this.rowFaults, header.id, () =>
        this.faultOf(() => checkLabels(pageEvents(readRow(store, header), file.encoding, at === 0), header.birth)),
      );
      if (fault) throw damaged(fault);
      hash.update(loadPage(store, header).source);
    }
    if (hash.digest("hex") !== file.hash) throw damaged("its content does not match its hash");
    movesOf(store, file);
  }
}

/** Packing every label would be most of the work, so only a sample is checked for document order. */
const LABEL_SAMPLE_STEP = 50;

function checkLabels(events: readonly { label: string; birth: number }[], rowBirth: number): void {
  const sample = events.filter((_event, at) => at % LABEL_SAMPLE_STEP === 0).map(({ label }) => packLabel(label));
  if (
    sample.some((order, at) => at > 0 && sample[at - 1] >= order) ||
    events.some(({ birth }) => birth < 1 || birth > rowBirth)
  ) {
    throw damaged("a page's labels or births are out of order");
  }
}

function named(versions: readonly VersionKey[]): Damage["versions"] {
  return versions.map(({ number, hash }) => ({ version: number, hash }));
}

export function verifyStore(
  store: Store,
  alsoCheck: () => unknown,
  onProgress?: (status: string) => void,
): Verification {
  const verifier = new Verifier(store);
  let keys: VersionKey[] = [];
  verifier.structure();
  verifier.check(alsoCheck);
  verifier.check(() => {
    keys = store.all<VersionKey>(
      "SELECT id, line AS lineage, number, lower(hex(hash)) AS hash FROM versions ORDER BY id",
    );
  });
  for (const [at, key] of keys.entries()) {
    onProgress?.(`Checking version ${at + 1} of ${keys.length}`);
    verifier.version(key);
  }
  return { versions: keys.length, files: verifier.files, damage: [...verifier.damage, ...verifier.damagedFiles()] };
}
