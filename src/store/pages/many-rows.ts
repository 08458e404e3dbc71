// The driver gives each blob a buffer of its own, which takes longer than finding the row. So SQLite joins many in one.

import { NO_BYTES } from "../../util/bytes.js";
import type { Store } from "../store.js";
import { JoinedRows } from "./gzip-rows.js";
import { outputOptions } from "./page-codec.js";
import { type PageHeader, storedChain } from "./page-reader.js";
import { isGzip } from "./page-sources.js";

const JOINED_ROWS = `SELECT json_group_array(pages.id), json_group_array(length(data)), CAST(group_concat(data, '') AS BLOB)
  FROM json_each(?) AS wanted CROSS JOIN pages ON pages.id = wanted.value WHERE typeof(data) = 'blob'`;

/** The rows of some pages. Where `inPlace` succeeds, it has written over them, and `chains` is of no use. */
export class ManyRows {
  /** The rows of the pages that have no change rows, in one buffer. */
  private readonly joined: Buffer;
  private readonly ids: readonly number[];
  private readonly ends: readonly number[];

  constructor(
    private readonly store: Store,
    private readonly headers: readonly PageHeader[],
  ) {
    const wanted = JSON.stringify(headers.filter(({ chain }) => chain === 0).map(({ id }) => id));
    const [ids = "[]", lengths = "[]", joined] =
      store.values<[string, string, Buffer | null]>(JOINED_ROWS, wanted) ?? [];
    let end = 0;
    this.joined = joined ?? NO_BYTES;
    this.ids = JSON.parse(ids);
    this.ends = JSON.parse(lengths).map((length: number) => {
      end += length;
      return end;
    });
    store.rowsRead += this.ids.length;
  }

  /** Where each page is still one gzip row, as most of a large file's are, they can be decompressed where they lie. */
  inPlace(): JoinedRows | undefined {
    const { joined, ids, ends } = this;
    const areGzip = this.headers.every(({ id }, at) => ids[at] === id && isGzip(joined, this.startOf(at), ends[at]));
    return areGzip ? JoinedRows.inPlace(joined, ends, outputOptions) : undefined;
  }

  /** `storedChain` for each page. The rows may share their memory. */
  chains(): Buffer[][] {
    const rows = new Map(this.ids.map((id, at) => [id, this.joined.subarray(this.startOf(at), this.ends[at])]));
    return this.headers.map((header) => {
      const row = rows.get(header.id);
      return row ? [row] : storedChain(this.store, header);
    });
  }

  private startOf(at: number): number {
    return at === 0 ? 0 : this.ends[at - 1];
  }
}
