import { cached } from "../../util/collections.js";
import type { Store } from "../store.js";
import { ancestorAtOrBelowLine, forkOf, ORIGIN, type Place } from "./lineages.js";

export interface BornRow {
  readonly key: string;
  readonly line: number;
  readonly birth: number;
}

export function birthPlace({ line, birth }: BornRow): Place {
  return { line, number: birth };
}

interface Sought {
  readonly key: string;
  readonly scope: number;
  readonly limit: number;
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
const PREFIXES_AT_ONCE = 12;
const NEWEST_FIRST = "ORDER BY line DESC, birth DESC";

/**
 * The paper's checkout: of the rows whose branch identifier is a prefix of B and whose birth is at most v, the newest
 * for each key. The index on (key, line, birth) is sought, never scanned: a row from another branch tells which prefix
 * to try next, so the cost follows the number of keys and not the history.
 */
export class PrefixQuery<Row extends BornRow> {
  private readonly fields: string;
  private readonly onOneLine: string;
  private readonly windows = new Map<string, string[]>();
  private readonly nextLineSql: string;
  private readonly seekEachSql: string;

  constructor({ name, keyColumn, columns, scope }: Table) {
    const fields = { key: keyColumn, line: "line", birth: "birth", ...columns };
    this.fields = selectList(fields);
    // JSON.parse makes many objects several times as fast as the driver does.
    const asJson = `json_group_array(json_object(${Object.entries(fields).map(([field, sql]) => `'${field}', ${sql}`)}))`;
    const notAfter = "(line, birth) <= (@line, @birth)";
    const ofKey = `FROM ${name} WHERE ${scope} AND ${keyColumn} = @key`;
    // A bare parameter as a limit would have SQLite plan the statement afresh each time it is bound.
    this.onOneLine = `${ofKey} AND line = ? AND birth <= ? ORDER BY birth DESC LIMIT @limit + 0`;
    this.nextLineSql = `SELECT line ${ofKey} AND ${notAfter} ${NEWEST_FIRST} LIMIT 1`;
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
    return this.walk(store, place, { key, scope, limit }, (count, values) =>
      store.all<Row>(this.windowSql(this.fields, count), ...values),
    );
  }

  /** The same, for one column of them. */
  newestValues<Value>(store: Store, place: Place, key: string, scope: number, limit: number, column: string): Value[] {
    return this.walk(store, place, { key, scope, limit }, (count, values) =>
      store.column<Value>(this.windowSql(column, count), ...values),
    );
  }

  /** Asks of a few of the prefixes at a time, longest first. */
  private walk<Found>(
    store: Store,
    place: Place,
    { key, scope, limit }: Sought,
    ask: (prefixes: number, values: unknown[]) => Found[],
  ): Found[] {
    const found: Found[] = [];
    for (let bound = place; bound.line !== ORIGIN.line; ) {
      const values: unknown[] = [];
      let count = 0;
      for (; count < PREFIXES_AT_ONCE && bound.line !== ORIGIN.line; count++, bound = forkOf(store, bound.line))
        values.push(bound.line, bound.number);
      const rows = ask(count, [...values, { key, scope, limit: limit - found.length }]);
      store.rowsRead += rows.length;
      if (found.push(...rows) >= limit || bound.line === ORIGIN.line) break;
      // Many more prefixes may have no row either. The next row in the index tells which one to go on from.
      const [next] = store.column<number>(this.nextLineSql, { scope, key, line: bound.line, birth: bound.number });
      if (next === undefined) break;
      bound = ancestorAtOrBelowLine(store, bound, next);
    }
    return found;
  }

  private windowSql(columns: string, count: number): string {
    const texts = cached(this.windows, columns, (): string[] => []);
    texts[count] ??=
      `${new Array<string>(count).fill(`SELECT * FROM (SELECT ${columns} ${this.onOneLine})`).join(" UNION ALL ")} LIMIT @limit + 0`;
    return texts[count];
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
