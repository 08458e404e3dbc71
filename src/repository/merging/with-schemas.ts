// A merge in which every file must still fit its schema. The schemas may be among the files that are merged.
import { invalidityReason } from "../../merge/6-audit/validity.js";
import { type MergeSchemas, validatorFor } from "../../merge/schema-check.js";
import { Validator } from "../../schemas/validator.js";
import { Mode, sameState } from "../../store/graph/files.js";
import { tryParseDocument } from "../../xml/document.js";
import {
  type Entry,
  type MergedEntry,
  type MergeSettings,
  mergeEntry,
  mergeSnapshots,
  type Snapshot,
} from "./merge-files.js";

function contentOf(entry: Entry | undefined): Buffer | undefined {
  return entry?.mode === Mode.Link ? undefined : entry?.read();
}

export function mergeWithSchemas(
  settings: MergeSettings,
  base: Snapshot,
  ours: Snapshot,
  theirs: Snapshot,
): Map<string, MergedEntry> {
  const sides = [ours, theirs];
  const readMerged = (path: string): Buffer | undefined => {
    const quiet = { ...settings, warn: (): void => undefined };
    const { entry, merged } = mergeEntry(
      quiet,
      path,
      base.files.get(path),
      ours.files.get(path),
      theirs.files.get(path),
    );
    // A schema that has conflicts stops the merge anyway.
    return merged ? merged.settled("ours") : contentOf(entry);
  };
  const schemas: MergeSchemas = {
    sides: sides.map(({ files }) => new Validator((path) => contentOf(files.get(path)))),
    result: new Validator(readMerged),
  };
  const result = mergeSnapshots({ ...settings, schemas }, base, ours, theirs);
  // A file that only one side changed was not merged, and so not checked. The other side may have changed its schema.
  for (const [path, own] of result) {
    const { entry, conflicts, merged } = own;
    if (!entry || conflicts.length > 0 || merged?.method === "xml" || !settings.rules(path).mayHaveSchema) continue;
    const keepers = sides.map(({ files }) => sameState(files.get(path), entry));
    const document = keepers.includes(false) ? tryParseDocument(contentOf(entry) ?? Buffer.alloc(0), path) : "";
    if (typeof document === "string") continue;
    const { schema } = settings.rules(path).forDocuments(document.tree).set;
    const text = document.tree.bytes.toString();
    const onSides = keepers.map((keeps) => (keeps ? text : undefined));
    const [violation] = schema ? validatorFor(schemas, schema, path, onSides)(text) : [];
    if (!violation) continue;
    const conflict = { xpath: "/", reason: invalidityReason(violation) };
    result.set(path, { ...own, ours: ours.files.get(path), theirs: theirs.files.get(path), conflicts: [conflict] });
  }
  return result;
}
