// The paper's logical table, one row for each event, spelled out from the pages.
import { XvcError } from "../errors.js";
import { packLabel } from "../labels/vlei.js";
import {
  type FileRow,
  fileAt,
  fileHistory,
  placesOfPath,
  previousFile,
  type StoredFile,
} from "../store/graph/files.js";
import { ancestorNumbered, BranchIdentifiers, parentPlace } from "../store/graph/lineages.js";
import { birthPlace } from "../store/graph/prefix-query.js";
import { type LabelledEvent, pageEvents } from "../store/pages/page-events.js";
import { loadPage, type PageHeader, pagesOf } from "../store/pages/page-reader.js";
import type { Store } from "../store/store.js";
import { cached, compareText } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import { resolveFile } from "./names/revisions.js";
import type { Repository } from "./repository.js";

const TYPES = [
  "null",
  "start",
  "attribute",
  "end",
  "text",
  "comment",
  "cdata",
  "instruction",
  "declaration",
  "doctype",
  "space",
  "line",
] as const;

export interface EventRow {
  /** The DO-VLEI label. */
  readonly id: string;
  /** The label packed, in hexadecimal. Sorting by it gives document order. */
  readonly order: string;
  readonly type: (typeof TYPES)[number];
  /** As in the paper: an element's name, `name="value"`, or the text. Null for a NULL event. */
  readonly property: string | null;
  /** The event as it is written. The sources of a version's events, joined, are its text. */
  readonly source: string | null;
  readonly branchId: string;
  readonly birth: number;
  /** A row that only gives an older event new formatting or a new place. Only `allEvents` has such rows. */
  readonly carried: boolean;
}

function propertyOf({ kind, name, source }: LabelledEvent): string {
  if (kind === Kind.Start || kind === Kind.End) return name;
  if (kind === Kind.Attribute) return source.trim().replace(/\s*>$/, "");
  return kind === Kind.Text || kind === Kind.Line || kind === Kind.Space ? source : source.trimStart();
}

function toRow(id: string, event: LabelledEvent | undefined, branchId: string, birth: number): EventRow {
  const [property, source] = event ? [propertyOf(event), event.source] : [null, null];
  return {
    id,
    order: packLabel(id),
    type: TYPES[event?.kind ?? 0],
    property,
    source,
    branchId,
    birth,
    carried: (event?.birth ?? birth) < birth,
  };
}

function eventsOfPages(
  store: Store,
  file: StoredFile,
  headers: readonly PageHeader[],
  skipped?: Set<string>,
): LabelledEvent[] {
  return headers.flatMap((header, index) =>
    skipped?.has(header.hash) ? [] : pageEvents(loadPage(store, header), file.encoding, index === 0),
  );
}

/** The events of one version of a file, in document order, each with the version that last changed what it says. */
export function* events(repository: Repository, path: string, revision = "HEAD"): Generator<EventRow> {
  const { store } = repository;
  const { version, file } = store.read(() => resolveFile(store, path, revision));
  const identifiers = new BranchIdentifiers(store);
  const byBirth = new Map<number, string>();
  for (const [index, header] of store.read(() => pagesOf(store, file)).entries()) {
    for (const event of store.read(() => pageEvents(loadPage(store, header), file.encoding, index === 0))) {
      const branchId = cached(byBirth, event.birth, () =>
        identifiers.of(ancestorNumbered(store, version, event.birth)),
      );
      yield toRow(event.label, event, branchId, event.birth);
    }
  }
}

/** Every row of every version of a file on every branch, NULL events included, oldest version first. */
export function* allEvents(repository: Repository, path: string): Generator<EventRow> {
  const { store } = repository;
  const identifiers = new BranchIdentifiers(store);
  for (const row of store.read(() => rowsOfPath(store, path))) {
    const place = birthPlace(row);
    const branchId = identifiers.of(place);
    const changes = store.read(() =>
      row.mode === null
        ? changedEvents(store, fileAt(store, parentPlace(store, place), row.key), undefined)
        : changedEvents(store, previousFile(store, row), row),
    );
    const rows = [...changes].map(([id, event]) => toRow(id, event, branchId, row.birth));
    yield* rows.sort((a, b) => compareText(a.order, b.order));
  }
}

/** The rows of a path, and those that its files had under earlier names. */
function rowsOfPath(store: Store, path: string): FileRow[] {
  const rows = new Map<string, FileRow>();
  for (const place of placesOfPath(store, path)) {
    const newest = fileAt(store, place, path);
    if (!newest)
      rows.set(`${place.lineage} ${place.number} ${path}`, {
        key: path,
        lineage: place.lineage,
        birth: place.number,
        mode: null,
      });
    for (const file of fileHistory(store, newest)) {
      const id = `${file.lineage} ${file.birth} ${file.key}`;
      if (rows.has(id)) break;
      rows.set(id, file);
    }
  }
  if (rows.size === 0) throw new XvcError("not-found", `no version has a file ${path}`, { data: { path } });
  return [...rows.values()].sort((a, b) => a.birth - b.birth || a.lineage - b.lineage);
}

/** The events that differ, by label; undefined for one that is gone. Pages that both have are not read. */
function changedEvents(store: Store, before?: StoredFile, after?: StoredFile): Map<string, LabelledEvent | undefined> {
  const [oldHeaders, newHeaders] = [before, after].map((file) => (file ? pagesOf(store, file) : []));
  const same = before?.encoding === after?.encoding;
  const [oldHashes, newHashes] = [oldHeaders, newHeaders].map(
    (headers) => new Set(same ? headers.map(({ hash }) => hash) : []),
  );
  const olds = new Map(
    (before ? eventsOfPages(store, before, oldHeaders, newHashes) : []).map((event) => [event.label, event]),
  );
  const changes = new Map<string, LabelledEvent | undefined>();
  for (const event of after ? eventsOfPages(store, after, newHeaders, oldHashes) : []) {
    const old = olds.get(event.label);
    if (old?.source !== event.source || old.kind !== event.kind || old.birth !== event.birth)
      changes.set(event.label, event);
    olds.delete(event.label);
  }
  for (const label of olds.keys()) changes.set(label, undefined);
  return changes;
}
