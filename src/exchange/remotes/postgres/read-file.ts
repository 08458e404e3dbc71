// The paper's checkout, on the server: only the rows that make up one version of one file travel.

import { createHash } from "node:crypto";
import { XvcError } from "../../../errors.js";
import {
  checkNumber,
  noSuchAncestor,
  notInVersion,
  parseRevision,
  refNames,
  unknownName,
} from "../../../repository/names/revisions.js";
import type { FileContent } from "../../../store/graph/files.js";
import { BRANCHES } from "../../../store/graph/refs.js";
import { layoutOf, type PageSummary } from "../../../store/pages/page-reader.js";
import { sourceOfChain } from "../../../store/pages/page-sources.js";
import { groupBy } from "../../../util/collections.js";
import type { RemoteNames } from "../remote.js";
import type { Postgres } from "./connection.js";
import { findVersionRow, PAGE_COLUMNS, parseRecord, VERSION_COLUMNS, type VersionRow } from "./tables.js";

/** The lineages whose identifiers are prefixes of that of version ($1, $2), each with the last birth that shows. */
const PREFIXES = `
  WITH RECURSIVE prefixes (line, last) AS (
    SELECT $1::integer, $2::integer
    UNION ALL SELECT parent, fork FROM xvc_lines JOIN prefixes ON id = line WHERE parent < id)`;
const VISIBLE = "JOIN prefixes USING (line) WHERE birth <= last";
const PAGES_AT_ONCE = 64;

async function ancestorNumbered(
  database: Postgres,
  { lineage, number }: VersionRow,
  wanted: number,
): Promise<VersionRow | undefined> {
  const sql = `${PREFIXES} SELECT ${VERSION_COLUMNS} FROM xvc_versions JOIN prefixes USING (line) WHERE number = $3 AND number <= last`;
  return wanted < 1 ? undefined : (await database.rows<VersionRow>(sql, lineage, number, wanted))[0];
}

async function resolveRevision(database: Postgres, { refs, head }: RemoteNames, revision: string): Promise<VersionRow> {
  const { name, number, steps } = parseRevision(revision);
  const [ref] = (name === "HEAD" ? [BRANCHES + head] : refNames(name)).flatMap((full) =>
    refs.filter((other) => other.name === full),
  );
  const prefix = ref?.hash ?? (refs.length > 0 && /^[0-9a-f]{4,64}$/i.test(name) ? name.toLowerCase() : undefined);
  const found = prefix
    ? await database.rows<VersionRow>(
        `SELECT ${VERSION_COLUMNS} FROM xvc_versions WHERE hash LIKE $1 LIMIT 2`,
        `${prefix}%`,
      )
    : [];
  if (found.length !== 1) throw unknownName(name);
  let [version] = found;
  if (number !== undefined) checkNumber(number, version.number, name);
  const back = { toParent: false, count: version.number - (number ?? version.number) };
  for (const { toParent, count } of [back, ...steps].filter((step) => step.count > 0)) {
    const next = await (toParent
      ? findVersionRow(database, version.parents[count - 1] ?? "")
      : ancestorNumbered(database, version, version.number - count));
    if (!next) throw noSuchAncestor(revision, version.number);
    version = next;
  }
  return version;
}

export async function* readFile(
  database: Postgres,
  names: RemoteNames,
  path: string,
  revision: string,
): AsyncGenerator<Buffer> {
  const { lineage, number } = await resolveRevision(database, names, revision);
  const [row] = await database.rows<{ content: string | null }>(
    `${PREFIXES} SELECT content FROM xvc_files ${VISIBLE} AND path = $3 ORDER BY birth DESC LIMIT 1`,
    lineage,
    number,
    path,
  );
  const file = parseRecord<FileContent>(row?.content);
  if (!file) throw notInVersion(path, revision);
  const damage = new XvcError("remote", `the remote is damaged: ${path} at ${revision} does not match its hash`);
  const newest = `${PREFIXES} SELECT DISTINCT ON (page) ${PAGE_COLUMNS} FROM xvc_pages ${VISIBLE} AND document = $3 ORDER BY page, birth DESC`;
  const headers = (await database.rows<PageSummary>(newest, lineage, number, file.document)).filter(
    ({ chain }) => chain !== null,
  );
  if (layoutOf(headers) !== file.layout) throw damage;
  const hash = createHash("sha256");
  for (let from = 0; from < headers.length; from += PAGES_AT_ONCE) {
    const some = headers.slice(from, from + PAGES_AT_ONCE);
    const rows = await database.rows<{ key: string; data: Buffer }>(
      `${PREFIXES} SELECT key, data FROM unnest($4::text[], $5::integer[]) AS headers (key, changes), LATERAL (
         SELECT birth, data FROM xvc_pages ${VISIBLE} AND document = $3 AND page = key ORDER BY birth DESC LIMIT changes + 1
       ) AS chains ORDER BY birth`,
      ...[lineage, number, file.document, some.map(({ key }) => key), some.map(({ chain }) => chain)],
    );
    const chains = groupBy(rows, ({ key }) => key);
    for (const header of some) {
      let source: Buffer;
      try {
        source = sourceOfChain(
          header,
          (chains.get(header.key) ?? []).map(({ data }) => data),
        );
      } catch {
        throw damage;
      }
      hash.update(source);
      yield source;
    }
  }
  if (hash.digest("hex") !== file.hash) throw damage;
}
