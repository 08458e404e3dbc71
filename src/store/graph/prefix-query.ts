import { cached } from "../../util/collections.js";
import type { Store } from "../store.js";
import { ancestorAtOrBelowLineage, forkOf, ORIGIN, type Place } from "./lineages.js";

export interface BornRow {
  readonly key: string;
  readonly lineage: number;
  readonly birth: number;
}

export function birthPlace({ lineage, birth }: BornRow): Place {
  return { lineage, number: birth };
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

/** This sorts after every key, since SQLite compares text as UTF-8 bytes. */
const LAST_KEY = "\u{10ffff}";
const PREFIXES_AT_ONCE = 12;
const NEWEST_FIRST = "ORDER BY line DESC, birth DESC";

/**
 * The paper's checkout: of the rows whose branch identifier is a prefix of B and whose birth is at most v, the newest
 * for each key. The index on (key, lineage, birth) is sought, never scanned: a row from another branch shows which lineage
 * to try next, so the cost follows the number of keys and not the history.
 */
export class PrefixQuery<Row extends BornRow> {
  private readonly fields: string;
  private readonly onOneLineage: string;
  private readonly windows = new Map<string, string[]>();
  private readonly nextLineageSql: string;
  private readonly seekEachSql: string;

  constructor({ name, keyColumn, columns, scope }: Table) {
    const fields = { key: keyColumn, lineage: "line", birth: "birth", ...columns };
    this.fields = selectList(fields);
    // JSON.parse makes many objects several times as fast as the driver does.
    const asJson = `json_group_array(json_object(${Object.entries(fields).map(([field, sql]) => `'${field}', ${sql}`)}))`;
    const notAfter = "(line, birth) <= (@lineage, @birth)";
    const ofKey = `FROM ${name} WHERE ${scope} AND ${keyColumn} = @key`;
    // A bare parameter as a limit would have SQLite plan the statement afresh each time it is bound.
    this.onOneLineage = `${ofKey} AND line = ? AND birth <= ? ORDER BY birth DESC LIMIT @limit + 0`;
    this.nextLineageSql = `SELECT line ${ofKey} AND ${notAfter} ${NEWEST_FIRST} LIMIT 1`;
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

  /** Looks for rows on the lineage of `place`, then on those that it forked from. One statement asks about several. */
  private walk<Found>(
    store: Store,
    place: Place,
    { key, scope, limit }: Sought,
    ask: (prefixes: number, values: unknown[]) => Found[],
  ): Found[] {
    const found: Found[] = [];
    for (let bound = place; bound.lineage !== ORIGIN.lineage; ) {
      const values: unknown[] = [];
      let count = 0;
      for (
        ;
        count < PREFIXES_AT_ONCE && bound.lineage !== ORIGIN.lineage;
        count++, bound = forkOf(store, bound.lineage)
      )
        values.push(bound.lineage, bound.number);
      const rows = ask(count, [...values, { key, scope, limit: limit - found.length }]);
      store.rowsRead += rows.length;
      if (found.push(...rows) >= limit || bound.lineage === ORIGIN.lineage) break;
      // Many more prefixes may have no row either. The next row in the index tells which one to go on from.
      const [next] = store.column<number>(this.nextLineageSql, {
        scope,
        key,
        lineage: bound.lineage,
        birth: bound.number,
      });
      if (next === undefined) break;
      bound = ancestorAtOrBelowLineage(store, bound, next);
    }
    return found;
  }

  /** The statement that asks about `count` lineages, each given by its id and the last birth that is visible on it. */
  private windowSql(columns: string, count: number): string {
    const texts = cached(this.windows, columns, (): string[] => []);
    texts[count] ??=
      `${new Array<string>(count).fill(`SELECT * FROM (SELECT ${columns} ${this.onOneLineage})`).join(" UNION ALL ")} LIMIT @limit + 0`;
    return texts[count];
  }

  /** The newest visible row of every key that starts with `prefix`, in key order. NULL rows are among them. */
  newestOfEach(store: Store, place: Place, scope = 0, prefix = ""): Row[] {
    const values = { scope, from: prefix, to: prefix + LAST_KEY, lineage: place.lineage, birth: place.number };
    const rows: Row[] = JSON.parse(store.column<string>(this.seekEachSql, values)[0]);
    store.rowsRead += rows.length;
    const found: Row[] = [];
    for (const row of rows) {
      if (row.lineage === place.lineage || isVisible(store, place, row)) found.push(row);
      else found.push(...this.newest(store, ancestorAtOrBelowLineage(store, place, row.lineage), row.key, scope));
    }
    return found;
  }
}

function isVisible(store: Store, place: Place, row: BornRow): boolean {
  const prefix = ancestorAtOrBelowLineage(store, place, row.lineage);
  return prefix.lineage === row.lineage && row.birth <= prefix.number;
}
