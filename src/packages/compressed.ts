// Packages that are one document: a gzipped file, and a draw.io diagram whose pages are compressed.
import { constants, deflateRawSync, gunzipSync, gzipSync, inflateRawSync } from "node:zlib";
import { systemCode } from "../errors.js";
import { LIMITS, limitText } from "../limits.js";
import { required } from "../util/invariant.js";
import { tryParseDocument } from "../xml/document.js";
import { mayBeXml } from "../xml/file-types.js";
import { type Package, SOLE_PART, unreadable } from "./package.js";

/** Enough of a gzip stream to see how the document begins. */
const SNIFFED_BYTES = 2048;

function unpacking<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const isTooLarge = systemCode(error) === "ERR_BUFFER_TOO_LARGE";
    throw unreadable(isTooLarge ? limitText("unpackedBytes") : `it is damaged (${(error as Error).message})`);
  }
}

function withSolePart(content: Buffer, pack: (content: Buffer) => Buffer): Package {
  return {
    parts: new Map([[SOLE_PART, content]]),
    rebuilt: (parts) => pack(required(parts.get(SOLE_PART), "the content")),
  };
}

export function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Undefined if what it holds is not XML. */
export function openGzip(bytes: Buffer): Package | undefined {
  const opening = unpacking(() =>
    gunzipSync(bytes.subarray(0, SNIFFED_BYTES), { finishFlush: constants.Z_SYNC_FLUSH }),
  );
  if (opening.length === 0 || !mayBeXml("", opening)) return undefined;
  const content = unpacking(() => gunzipSync(bytes, { maxOutputLength: LIMITS.unpackedBytes }));
  return withSolePart(content, (own) => gzipSync(own));
}

const COMPRESSED_PAGE = /(<diagram\b[^>]*>)\s*([A-Za-z0-9+/]+=*)\s*(?=<\/diagram>)/g;
const PLAIN_PAGE = /(<diagram\b[^>]*>)(<mxGraphModel\b.*?)(?=<\/diagram>)/gs;

/** Sticky, so that each piece is matched once. One pattern for them all would backtrack for ever on many comments. */
const PROLOG_PIECE = /\xef\xbb\xbf|<\?.*?\?>|<!--.*?-->|\s+/gsy;

export function isDiagram(bytes: Buffer): boolean {
  return /^<mxfile\b/.test(bytes.toString("latin1", 0, SNIFFED_BYTES).replace(PROLOG_PIECE, ""));
}

/** Its part is the diagram as draw.io saves it without compression. Undefined if it was saved so. */
export function openDiagram(bytes: Buffer): Package | undefined {
  const packedPages = new Map<string, string>();
  let room: number = LIMITS.unpackedBytes;
  const plain = bytes.toString().replace(COMPRESSED_PAGE, (_page, tag: string, packed: string) => {
    const inflated = unpacking(() =>
      inflateRawSync(Buffer.from(packed, "base64"), { maxOutputLength: Math.max(room, 1) }),
    );
    const model = unpacking(() => decodeURIComponent(inflated.toString()));
    room -= inflated.length;
    packedPages.set(model, packed);
    return tag + model;
  });
  if (packedPages.size === 0) return undefined;
  if (typeof tryParseDocument(Buffer.from(plain), "") === "string") throw unreadable("a compressed page is not XML");
  const packed = (model: string): string =>
    packedPages.get(model) ?? deflateRawSync(encodeURIComponent(model)).toString("base64");
  return withSolePart(Buffer.from(plain), (content) =>
    Buffer.from(content.toString().replace(PLAIN_PAGE, (_page, tag: string, model: string) => tag + packed(model))),
  );
}

/** A diagram that is not compressed, for comparing with one that is. */
export function plainDiagram(bytes: Buffer): Package {
  return withSolePart(bytes, (content) => content);
}
