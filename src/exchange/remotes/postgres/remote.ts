import { DEFAULT_BRANCH } from "../../../repository/repository.js";
import { BRANCHES, type Ref, shortName } from "../../../store/graph/refs.js";
import { FIRST_FORMAT } from "../../../store/schema.js";
import { checkFormat } from "../../../store/store.js";
import type { Parcel } from "../parcel.js";
import { checkUnmoved, lackedBy, type RefUpdate, type Remote, type RemoteNames } from "../remote.js";
import { Postgres } from "./connection.js";
import { readFile } from "./read-file.js";
import { CREATE_TABLES, insertParcel, selectParcel, VERSION_COLUMNS, type VersionRow } from "./tables.js";

/** A PostgreSQL database. Only its names ever change, so readers need no transaction. */
export class PostgresRemote implements Remote {
  readonly checksContent = false;

  private constructor(private readonly database: Postgres) {}

  static async open(url: string): Promise<PostgresRemote> {
    return new PostgresRemote(await Postgres.connect(url));
  }

  /** Asked of the catalogue as a table, since `to_regclass` may answer from a cache that another push has outdated. */
  private async hasTables(): Promise<boolean> {
    const sql = "SELECT FROM pg_tables WHERE tablename = 'xvc_repository' AND schemaname = current_schema()";
    return (await this.database.rows(sql)).length > 0;
  }

  async names(): Promise<RemoteNames> {
    if (!(await this.hasTables())) return { refs: [], head: undefined };
    const [{ format, head }] = await this.database.rows<{ format: number; head: string | null }>(
      "SELECT * FROM xvc_repository",
    );
    checkFormat(format, FIRST_FORMAT, "the remote");
    const rows = await this.database.rows<{ name: string; hash: string; annotation: string | null }>(
      "SELECT * FROM xvc_refs ORDER BY name",
    );
    const refs = rows.map(
      ({ name, hash, annotation }): Ref => ({
        name,
        hash,
        fresh: false,
        annotation: annotation ? JSON.parse(annotation) : undefined,
      }),
    );
    return { refs, head: head ?? undefined };
  }

  async shapes(hashes: readonly string[]): Promise<Map<string, string>> {
    const sql = "SELECT hash, shape FROM xvc_versions WHERE hash = ANY ($1)";
    const rows = (await this.hasTables()) ? await this.database.rows<VersionRow>(sql, hashes) : [];
    return new Map(rows.map(({ hash, shape }) => [hash, shape]));
  }

  async *send(wanted: readonly string[], has: (hash: string) => boolean): AsyncGenerator<Parcel> {
    // Newest first, a stretch at a time, so that a small fetch does not list all of history.
    const listed = new Map<string, VersionRow & { id: number }>();
    const lacked = (): string[] => [...lackedBy(has, wanted, (hash) => listed.get(hash)?.parents ?? [])];
    for (let [below, limit] = [2 ** 31 - 1, 64]; lacked().some((hash) => !listed.has(hash)); limit *= 4) {
      const sql = `SELECT id, ${VERSION_COLUMNS} FROM xvc_versions WHERE id < $1 ORDER BY id DESC LIMIT $2`;
      const rows = await this.database.rows<VersionRow & { id: number }>(sql, below, limit);
      if (rows.length === 0) break;
      for (const row of rows) listed.set(row.hash, row);
      below = rows[rows.length - 1].id;
    }
    const rows = lacked().flatMap((hash) => listed.get(hash) ?? []);
    for (const row of rows.sort((one, other) => one.id - other.id)) yield await selectParcel(this.database, row);
  }

  receive(updates: readonly RefUpdate[], parcels: Iterable<Parcel>): Promise<void> {
    const { database } = this;
    return database.write(async () => {
      if (!(await this.hasTables())) await database.rows(CREATE_TABLES);
      const before = await this.names();
      for (const update of updates) checkUnmoved(update, before.refs.find(({ name }) => name === update.name)?.hash);
      for (const parcel of parcels) await insertParcel(database, parcel);
      for (const { name, ref } of updates) {
        await database.rows("DELETE FROM xvc_refs WHERE name = $1", name);
        if (ref)
          await database.rows(
            "INSERT INTO xvc_refs VALUES ($1, $2, $3)",
            name,
            ref.hash,
            ref.annotation && JSON.stringify(ref.annotation),
          );
      }
      const branches = (await this.names()).refs
        .filter(({ name }) => name.startsWith(BRANCHES))
        .map(({ name }) => shortName(name));
      const head = [before.head, DEFAULT_BRANCH].find((name) => name && branches.includes(name)) ?? branches[0];
      if (head !== before.head) await database.rows("UPDATE xvc_repository SET head = $1", head);
    });
  }

  async *readFile(path: string, revision: string): AsyncGenerator<Buffer> {
    yield* readFile(this.database, await this.names(), path, revision);
  }

  close(): Promise<void> {
    return this.database.close();
  }
}
