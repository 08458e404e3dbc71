import { hasCode, XvcError } from "../../errors.js";
import type { RulesByPath } from "../../formats/rules.js";
import { LIMITS, pastLimit } from "../../limits.js";
import type { ByteSource } from "../../util/byte-source.js";
import type { Warn } from "../../xml/document.js";
import { detectEncoding, OPENING_BYTES } from "../../xml/encoding.js";
import { claimsXml, mayBeXml } from "../../xml/file-types.js";
import { type FileContent, fileHistory, Mode, type StoredFile } from "../graph/files.js";
import type { Place } from "../graph/lineages.js";
import type { Moves } from "../history/moves.js";
import type { PostponedWork } from "../pages/page-writer.js";
import type { Store } from "../store.js";
import { type ChangeOptions, writeChangedDocument } from "./changed-document.js";
import { writeNewDocument } from "./new-document.js";
import type { NodeCounts } from "./relabel.js";

export interface WriteOptions extends Pick<ChangeOptions, "whole"> {
  readonly rules: RulesByPath;
  /** Called for a file that claims to be XML and is not, which is then stored raw. Without it, that file is refused. */
  readonly onMalformed?: ((path: string, error: XvcError) => void) | undefined;
  /** Files that are stored raw without asking, if they must be. */
  readonly knownRaw?: ReadonlySet<string> | undefined;
  readonly warn?: Warn | undefined;
}

/** The version being written. */
export interface Draft {
  readonly store: Store;
  readonly place: Place;
  readonly options: WriteOptions;
  documents: number;
  /** What remains to be done for the last new documents, oldest first. It must be done before the version is complete. */
  readonly postponed: PostponedWork[];
}

export interface WrittenContent extends Omit<FileContent, "mode" | "renamedFrom"> {
  readonly moves?: Moves | undefined;
  readonly counts?: NodeCounts | undefined;
}

/** Writes a file's pages: as XML if it is XML, else raw. `base` is its last version, if it has one. */
export function writeFile(
  draft: Draft,
  path: string,
  mode: number,
  source: ByteSource,
  base?: StoredFile,
): WrittenContent {
  if (source.size > LIMITS.fileBytes) throw pastLimit("fileBytes", path);
  const opening = source.read(0, OPENING_BYTES);
  if (mode !== Mode.Link && mayBeXml(path, opening)) {
    try {
      return draft.store.write(() => writeAs(draft, path, source, detectEncoding(opening, path), base));
    } catch (error) {
      if (!hasCode(error, "malformed-xml", "limit")) throw error;
      // A file that is well-formed, but that xvc cannot read as XML, is stored raw without being asked.
      const warnOnly = (): void => draft.options.warn?.(`${error.message}; it is stored raw`);
      const onMalformed =
        draft.options.onMalformed ??
        (error.data.isUnsupported || draft.options.knownRaw?.has(path) ? warnOnly : undefined);
      if (claimsXml(path, opening) && !onMalformed) {
        const hint = `fix the file, or store it as it is with \`xvc commit --raw ${path}\``;
        throw new XvcError(error.code, error.message, { hint, data: error.data });
      }
      if (claimsXml(path, opening)) onMalformed?.(path, error);
    }
  }
  return writeAs(draft, path, source, null, base);
}

/** XML continues from the last version that was XML, so nodes keep their history across malformed versions. */
function sharedBase(store: Store, base: StoredFile | undefined, isRaw: boolean): StoredFile | undefined {
  if (isRaw) return base?.encoding === null ? base : undefined;
  for (const file of fileHistory(store, base)) if (file.encoding !== null) return file;
  return undefined;
}

function writeAs(
  draft: Draft,
  path: string,
  source: ByteSource,
  encoding: string | null,
  last?: StoredFile,
): WrittenContent {
  const { store, place, options } = draft;
  const { size } = source;
  const file = { path, source, encoding, birth: place.number, warn: options.warn ?? ((): void => undefined) };
  const base = sharedBase(store, last, encoding === null);
  const how = { rules: options.rules(path), whole: options.whole };
  const changed = base && writeChangedDocument({ store, place, path, size, document: base.document }, base, file, how);
  // The spread comes last, since V8 takes ten times as long where new fields follow one.
  if (base && changed) return { size, encoding, document: base.document, ...changed };
  const document = draft.documents + 1;
  const postpone = (work: PostponedWork): void => void draft.postponed.push(work);
  const written = writeNewDocument({ store, place, path, size, document, postpone }, file, options.whole);
  draft.documents = document;
  return { size, encoding, document, ...written };
}
