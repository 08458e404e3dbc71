// What stands before the root element. Its grammar is large and it is short, so saxes judges any that is not the usual one.
import { hasCode } from "../errors.js";
import { declaredEntities } from "./entities.js";
import { Kind } from "./events.js";
import { PREDEFINED_ENTITIES } from "./references.js";
import { XmlParser } from "./saxes.js";
import { bomLength, scanProlog } from "./scan.js";

export interface Prolog {
  readonly events: readonly { readonly kind: number; readonly end: number }[];
  /** Its bytes, with the BOM. */
  readonly length: number;
  /** Whether a reference to an entity is sound, and calls for no warning either. */
  mayUseEntity(name: string): boolean;
}

const USUAL_PROLOG = /^(<\?xml version="1\.0"( encoding="(utf|UTF)-8")?( standalone="(yes|no)")?\?>)?$/;

/** Undefined unless the bytes start with a well-formed prolog of XML 1.0, which is followed by a start tag. */
export function plainProlog(bytes: Buffer): Prolog | undefined {
  const scanned = scanProlog(bytes);
  if (!scanned) return undefined;
  const { kinds, offsets } = scanned;
  // The comments at its end, which may be a long licence, are like any others.
  const count = Math.max(1, kinds.subarray(0, scanned.count).findLastIndex((kind) => kind !== Kind.Comment) + 1);
  const events = Array.from({ length: count - 1 }, (_, at) => ({ kind: kinds[at + 1], end: offsets[at + 2] }));
  const length = Math.max(offsets[count], bomLength(bytes));
  const text = bytes.toString("utf8", bomLength(bytes), length);
  if (USUAL_PROLOG.test(text)) return { events, length, mayUseEntity: (name) => PREDEFINED_ENTITIES.has(name) };
  const parser = new XmlParser("");
  try {
    parser.write(`${text}<_/>`);
    if (!parser.isVersion1Point0) return undefined;
    parser.close();
  } catch (error) {
    if (hasCode(error, "malformed-xml", "limit")) return undefined;
    throw error;
  }
  const doctype = kinds.subarray(0, count).indexOf(Kind.Doctype);
  const declared = declaredEntities(doctype < 0 ? "" : bytes.toString("utf8", offsets[doctype], offsets[doctype + 1]));
  const mayUseEntity = (name: string): boolean =>
    PREDEFINED_ENTITIES.has(name) || parser.hasExternalDtd || declared.has(name);
  return { events, length, mayUseEntity };
}
