// One version of a file, as a comparison reads it.
import { looksBinary } from "../util/bytes.js";
import { tryParseDocument, type Warn, type XmlDocument } from "../xml/document.js";
import { evidentEncoding, isUtf16 } from "../xml/encoding.js";
import { claimsXml, mayBeXml } from "../xml/file-types.js";

export interface Side {
  readonly path: string;
  readonly mode?: number | undefined;
  read(): Buffer;
  readonly isStoredAsXml?: boolean;
  /** The document, where it is known to be one without a check. */
  document?(): XmlDocument | undefined;
}

export function bytesSide(path: string, bytes: Buffer): Side {
  return { path, read: () => bytes };
}

export function parseSide(side: Side, warn?: Warn): XmlDocument | undefined {
  const known = side.document?.();
  if (known) return known;
  const bytes = side.read();
  const parsed = mayBeXml(side.path, bytes) ? tryParseDocument(bytes, side.path) : "";
  if (typeof parsed !== "string") return parsed;
  if (bytes.length > 0 && claimsXml(side.path, bytes)) warn?.(`${parsed}; comparing lines instead`);
  return undefined;
}

export function isBinary(bytes: Buffer): boolean {
  return looksBinary(bytes) && !isUtf16(evidentEncoding(bytes) ?? "");
}
