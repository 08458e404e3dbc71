import { damaged } from "../errors.js";
import { ancestorAtOrBelowLine, ORIGIN, type Place } from "./lines.js";
import type { Store } from "./store.js";

export interface BornRow {
  readonly key: string;
  readonly line: number;
  readonly birth: number;
}

export function birthPlace({ line, birth }: BornRow): Place {
  return { line, number: birth };
}

interface Table {
  readonly name: string;
  readonly keyColumn: string;
  /** The SQL for each field of a row. */
  readonly columns: Readonly<Record<string, string>>;
  /** A condition on `@scope` that picks one document's rows. */
  readonly scope: string;
}

export function selectList(columns: Table["columns"]): string {
  return Object.entries(columns)
    .map(([field, sql]) => `${sql} AS ${field}`)
    .join(", ");
}

/** Above every key: SQLite compares text as UTF-8 bytes. */
const LAST_KEY = "\u{10ffff}";
const NEWEST_FIRST = "ORDER BY line DESC, birth DESC";

/**
 * The paper's checkout: of the rows whose branch identifier is a prefix of B and whose birth is at most v, the newest
 * for each key. The index on (key, line, birth) is sought, never scanned: a row from another branch tells which prefix
 * to try next, so the cost follows the number of keys and not the history.
 */
export class PrefixQuery<Row extends BornRow> {
  private readonly seekSql: string;
  private readonly seekEachSql: string;

  constructor({ name, keyColumn, columns, scope }: Table) {
    const fields = { key: keyColumn, line: "line", birth: "birth", ...columns };
    const select = `SELECT ${selectList(fields)} FROM`;
    // JSON.parse makes many objects several times as fast as the driver does.
    const asJson = `json_group_array(json_object(${Object.entries(fields).map(([field, sql]) => `'${field}', ${sql}`)}))`;
    const notAfter = "(line, birth) <= (@line, @birth)";
    this.seekSql = `${select} ${name} WHERE ${scope} AND ${keyColumn} = @key AND ${notAfter} ${NEWEST_FIRST} LIMIT @limit`;
    this.seekEachSql = `
      WITH RECURSIVE keys (name) AS (
        SELECT min(${keyColumn}) FROM ${name} WHERE ${scope} AND ${keyColumn} >= @from
        UNION ALL
        SELECT (SELECT min(${keyColumn}) FROM ${name} WHERE ${scope} AND ${keyColumn} > keys.name)
        FROM keys WHERE keys.name < @to)
      SELECT ${asJson} FROM keys CROSS JOIN ${name} ON ${scope} AND ${keyColumn} = keys.name AND (line, birth) = (
        SELECT line, birth FROM ${name} WHERE ${scope} AND ${keyColumn} = keys.name AND ${notAfter} ${NEWEST_FIRST} LIMIT 1)
      WHERE keys.name < @to`;
  }

  /** Up to `limit` of one key's visible rows, newest first. */
  newest(store: Store, place: Place, key: string, scope = 0, limit = 1): Row[] {
    const found: Row[] = [];
    for (let bound = place; bound.line !== ORIGIN.line && found.length < limit; ) {
      const values = { scope, key, line: bound.line, birth: bound.number, limit: limit - found.length };
      const rows = store.all<Row>(this.seekSql, values);
      store.rowsRead += rows.length;
      const stranger = rows.find((row) => !isVisible(store, bound, row));
      found.push(...(stranger ? rows.slice(0, rows.indexOf(stranger)) : rows));
      if (!stranger) break;
      const next = ancestorAtOrBelowLine(store, bound, stranger.line);
      if (next === bound) throw damaged("an index of the store is out of order");
      bound = next;
    }
    return found;
  }

  /** The newest visible row of every key that starts with `prefix`, in key order. NULL rows are among them. */
  newestOfEach(store: Store, place: Place, scope = 0, prefix = ""): Row[] {
    const values = { scope, from: prefix, to: prefix + LAST_KEY, line: place.line, birth: place.number };
    const rows: Row[] = JSON.parse(store.column<string>(this.seekEachSql, values)[0]);
    store.rowsRead += rows.length;
    const found: Row[] = [];
    for (const row of rows) {
      if (isVisible(store, place, row)) found.push(row);
      else found.push(...this.newest(store, ancestorAtOrBelowLine(store, place, row.line), row.key, scope));
    }
    return found;
  }
}

function isVisible(store: Store, place: Place, row: BornRow): boolean {
  const prefix = ancestorAtOrBelowLine(store, place, row.line);
  return prefix.line === row.line && row.birth <= prefix.number;
}
