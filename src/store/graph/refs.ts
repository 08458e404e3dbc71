import { damaged } from "../../errors.js";
import { checksum } from "../../util/hash.js";
import type { Store } from "../store.js";

export const BRANCHES = "heads/";
export const TAGS = "tags/";
export const REMOTE_BRANCHES = "remotes/";

/** An annotated tag's own record. Each string holds bytes, one to a character. */
export interface Annotation {
  readonly tagger: string | null;
  readonly message: string;
}

export interface Ref {
  readonly name: string;
  readonly hash: string;
  /** A branch with no version of its own yet. Its first commit forks, and leaves the trunk to its origin. */
  readonly fresh: boolean;
  readonly annotation?: Annotation | undefined;
}

interface RefRow {
  name: string;
  hash: string;
  fresh: number;
  annotation: string | null;
  checksum: number;
}

function fromRow({ name, hash, fresh, annotation, checksum: stored }: RefRow): Ref {
  if (checksum([name, hash, fresh, annotation]) !== stored) throw damaged(`the name ${name} fails its checksum`);
  return { name, hash, fresh: fresh !== 0, annotation: annotation ? JSON.parse(annotation) : undefined };
}

export function findRef(store: Store, name: string): Ref | undefined {
  const row = store.get<RefRow>("SELECT * FROM refs WHERE name = ?", name);
  return row && fromRow(row);
}

export function listRefs(store: Store, prefix = ""): Ref[] {
  return store.all<RefRow>("SELECT * FROM refs WHERE instr(name, ?) = 1 ORDER BY name", prefix).map(fromRow);
}

export function setRef(store: Store, { name, hash, fresh, annotation }: Ref): void {
  const fields = [name, hash, Number(fresh), annotation ? JSON.stringify(annotation) : null];
  store.run("INSERT OR REPLACE INTO refs VALUES (?, ?, ?, ?, ?)", ...fields, checksum(fields));
}

export function deleteRef(store: Store, name: string): void {
  store.run("DELETE FROM refs WHERE name = ?", name);
}

/** The name without `heads/`, `tags/` or `remotes/`. */
export function shortName(name: string): string {
  return name.slice(name.indexOf("/") + 1);
}
