// `xvc gc` moves the payloads of neighbouring rows into a pack, compressed as one. A page's whole rows and changes repeat
// each other a great deal, which compressing each row alone cannot use.

import { promisify } from "node:util";
import { brotliCompressSync, brotliDecompress, brotliDecompressSync, constants } from "node:zlib";
import { damaged } from "../../errors.js";
import { ByteReader, ByteWriter } from "../../util/bytes.js";
import { cached } from "../../util/collections.js";
import { required } from "../../util/invariant.js";
import type { Store } from "../store.js";
import { Compression, MAX_PAGE_BYTES, plainRow, plainRowOf } from "./page-codec.js";
import { Stock } from "./stock.js";

const CACHED_PACKS = 48;

const packCache = (): Map<number, Buffer> => new Map();

export function isPacked(data: Buffer): boolean {
  return data?.[0] === Compression.Packed || data?.[0] === Compression.Stocked;
}

export function packedRow(pack: number, offset: number, length: number): Buffer {
  return new ByteWriter().unsigned(Compression.Packed).unsigned(pack).unsigned(offset).unsigned(length).finish();
}

export function stockedRow(pack: number, index: number, isChange: boolean): Buffer {
  return new ByteWriter()
    .unsigned(Compression.Stocked)
    .unsigned(pack)
    .unsigned(index)
    .unsigned(Number(isChange))
    .finish();
}

function packOf(data: Buffer): number {
  return new ByteReader(data.subarray(1)).unsigned();
}

function stored(store: Store, id: number): { data: Buffer; options: { chunkSize: number; maxOutputLength: number } } {
  const row = store.get<{ size: number; data: Buffer }>("SELECT size, data FROM packs WHERE id = ?", id);
  if (!row) throw unreadable();
  return {
    data: row.data,
    options: {
      chunkSize: Math.min(MAX_PAGE_BYTES, Math.max(0, row.size | 0)) + 64,
      maxOutputLength: 2 * MAX_PAGE_BYTES,
    },
  };
}

function unreadable(): Error {
  return damaged("a pack of pages cannot be decompressed");
}

function keep(cache: Map<number, Buffer>, id: number, pack: Buffer): Buffer {
  if (cache.size >= CACHED_PACKS) cache.delete(required(cache.keys().next().value, "the oldest cached pack"));
  cache.set(id, pack);
  return pack;
}

const stocks = new WeakMap<Buffer, Stock>();

/** What a row points at in a pack, as a plain row. */
function cut(pack: Buffer, data: Buffer): Buffer {
  const reader = new ByteReader(data.subarray(1));
  const [, first, second] = [reader.unsigned(), reader.unsigned(), reader.unsigned()];
  if (data[0] === Compression.Packed) return plainRow(pack.subarray(first, first + second));
  return plainRowOf(cached(stocks, pack, () => new Stock(pack)).page(first), second === 1);
}

/** A row's data in a form that stands alone. */
export function unpack(store: Store, data: Buffer): Buffer {
  if (!isPacked(data)) return data;
  const [cache, id] = [store.memo(packCache), packOf(data)];
  const known = cache.get(id);
  if (known) return cut(known, data);
  const pack = stored(store, id);
  try {
    return cut(keep(cache, id, brotliDecompressSync(pack.data, pack.options)), data);
  } catch {
    throw unreadable();
  }
}

/** `unpack` on other cores, for the rows of one read. The store is asked at once; only the decompression waits. */
export function backgroundUnpacker(store: Store): (data: Buffer) => Buffer | Promise<Buffer> {
  const packs = new Map<number, Promise<Buffer>>();
  return (data) => {
    if (data?.[0] !== Compression.Packed) return unpack(store, data);
    const id = packOf(data);
    if (!packs.has(id)) {
      const pack = stored(store, id);
      const inflated = promisify<Buffer, object, Buffer>(brotliDecompress)(pack.data, pack.options);
      packs.set(
        id,
        inflated.catch(() => Promise.reject(unreadable())),
      );
    }
    return (packs.get(id) as Promise<Buffer>).then((pack) => cut(pack, data));
  };
}

/** Stores a pack, once it has been seen to decompress to what it was given. */
export function insertPack(store: Store, id: number, payloads: Buffer, quality: number): void {
  const params = { [constants.BROTLI_PARAM_QUALITY]: quality, [constants.BROTLI_PARAM_SIZE_HINT]: payloads.length };
  const data = brotliCompressSync(payloads, { params });
  if (!brotliDecompressSync(data).equals(payloads)) throw unreadable();
  store.run("INSERT INTO packs VALUES (?, ?, ?)", id, payloads.length, data);
}
