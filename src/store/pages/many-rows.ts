// The driver gives each blob a buffer of its own, which takes longer than finding the row. So SQLite joins many in one.
import type { Store } from "../store.js";
import { type PageHeader, storedChain } from "./page-reader.js";

const JOINED_ROWS = `SELECT json_group_array(pages.id), json_group_array(length(data)), CAST(group_concat(data, '') AS BLOB)
  FROM json_each(?) AS wanted CROSS JOIN pages ON pages.id = wanted.value WHERE typeof(data) = 'blob'`;

function rowsById(store: Store, wanted: readonly number[]): Map<number, Buffer> {
  const rows = new Map<number, Buffer>();
  const [idList, lengthList, joined] =
    store.values<[string, string, Buffer | null]>(JOINED_ROWS, JSON.stringify(wanted)) ?? [];
  if (!idList || !lengthList || !joined) return rows;
  const [ids, lengths]: number[][] = [JSON.parse(idList), JSON.parse(lengthList)];
  for (let at = 0, offset = 0; at < ids.length; offset += lengths[at++])
    rows.set(ids[at], joined.subarray(offset, offset + lengths[at]));
  store.rowsRead += ids.length;
  return rows;
}

/** `storedChain` for each of some pages. The rows may share their memory. */
export function storedChains(store: Store, headers: readonly PageHeader[]): Buffer[][] {
  const unchanged = headers.filter(({ chain }) => chain === 0).map(({ id }) => id);
  const wholeRows = rowsById(store, unchanged);
  return headers.map((header) => {
    const row = wholeRows.get(header.id);
    return row ? [row] : storedChain(store, header);
  });
}
