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
  readonly entities: UsableEntities;
}

/** The entities to which a reference is sound, and calls for no warning either. An external DTD may declare any. */
interface UsableEntities {
  readonly areAny: boolean;
  readonly names: ReadonlySet<string>;
}

const USUAL_PROLOG = /^(<\?xml version="1\.0"( encoding="(utf|UTF)-8")?( standalone="(yes|no)")?\?>)?$/;

/** The files of a project mostly share their prolog. */
let lastJudged: { readonly text: string; readonly entities: UsableEntities | undefined } | undefined;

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
  if (text !== lastJudged?.text) {
    const doctype = kinds.subarray(0, count).indexOf(Kind.Doctype);
    const doctypeText = doctype < 0 ? "" : bytes.toString("utf8", offsets[doctype], offsets[doctype + 1]);
    lastJudged = { text, entities: judge(text, doctypeText) };
  }
  const { entities } = lastJudged;
  return entities && { events, length, entities };
}

/** Undefined if the prolog is not well-formed XML 1.0. */
function judge(prolog: string, doctype: string): UsableEntities | undefined {
  if (USUAL_PROLOG.test(prolog)) return { areAny: false, names: new Set(PREDEFINED_ENTITIES.keys()) };
  const parser = new XmlParser("");
  try {
    parser.write(`${prolog}<_/>`);
    if (!parser.isVersion1Point0) return undefined;
    parser.close();
  } catch (error) {
    if (hasCode(error, "malformed-xml", "limit")) return undefined;
    throw error;
  }
  const names = new Set([...PREDEFINED_ENTITIES.keys(), ...declaredEntities(doctype).keys()]);
  return { areAny: parser.hasExternalDtd, names };
}
