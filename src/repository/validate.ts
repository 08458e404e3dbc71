// Checks files against the schemas that the rules name for them.

import { posix } from "node:path";
import { XvcError } from "../errors.js";
import type { RulesByPath } from "../formats/rules.js";
import { folderFiles } from "../schemas/folder-files.js";
import { type ReadFile, Validator } from "../schemas/validator.js";
import { fileAt, filesOf, Mode } from "../store/graph/files.js";
import type { Version } from "../store/graph/versions.js";
import { readContent } from "../store/read/content.js";
import type { Store } from "../store/store.js";
import { NO_BYTES } from "../util/bytes.js";
import { groupBy } from "../util/collections.js";
import { isUnder } from "../util/paths.js";
import { treeOf, tryParseDocument } from "../xml/document.js";
import { mayBeXml } from "../xml/file-types.js";
import { readHead } from "./names/head.js";
import { resolveRevision } from "./names/revisions.js";
import type { FileAtRevision } from "./reading/history.js";
import type { Repository } from "./repository.js";
import { RuleBook } from "./rules.js";
import { Intents } from "./working/intents.js";

export interface ValidateOptions {
  /** Files and folders. One without a revision is read from the working tree. By default, all that is tracked. */
  readonly files?: readonly FileAtRevision[] | undefined;
}

export interface Validation {
  readonly file: string;
  /** Null for a working file. */
  readonly revision: string | null;
  readonly schema: string;
  /** A line of 0 is not known. */
  readonly errors: readonly { readonly line: number; readonly message: string }[];
}

/** The files of one version or folder, which hold both the documents and their schemas. */
export class FileChecker {
  private readonly validator: Validator;

  constructor(
    private readonly read: ReadFile,
    private readonly rules: RulesByPath,
    private readonly revision: string | null = null,
  ) {
    this.validator = new Validator(read);
  }

  /** Undefined for a file that has no schema. */
  check(file: string): Validation | undefined {
    const { revision } = this;
    const rules = this.rules(file);
    const bytes = rules.mayHaveSchema ? this.read(file) : undefined;
    if (!bytes || !mayBeXml(file, bytes)) return undefined;
    const document = tryParseDocument(bytes, file);
    const { schema } = rules.forDocuments(typeof document === "string" ? treeOf(NO_BYTES, file) : document.tree).set;
    if (!schema || posix.normalize(schema) === file) return undefined;
    if (typeof document === "string") {
      const [, line = 0, message = document] = /^:(\d+):\d+: (.*)/s.exec(document.slice(file.length)) ?? [];
      return { file, revision, schema, errors: [{ line: Number(line), message }] };
    }
    const violations = this.validator.check(schema, file, document.tree.bytes.toString());
    return { file, revision, schema, errors: violations.map(({ line, message }) => ({ line, message })) };
  }
}

export function versionFiles(store: Store, version: Version): ReadFile {
  return (path) => {
    const file = fileAt(store, version, path);
    return file && file.mode !== Mode.Link ? readContent(store, file) : undefined;
  };
}

/** The files of a version, or the working files if no revision is given. */
export type FilesAt = (revision: string | undefined) => {
  readonly read: ReadFile;
  readonly rules: RulesByPath;
  tracked(): readonly string[];
};

export function validateFiles(filesAt: FilesAt, files: readonly FileAtRevision[]): Validation[] {
  const named = files.length > 0 ? files : [{ path: "" }];
  return [...groupBy(named, ({ revision }) => revision)].flatMap(([revision, own]) => {
    const { read, rules, tracked } = filesAt(revision);
    const checker = new FileChecker(read, rules, revision);
    return own.flatMap(({ path }) => {
      const paths = read(path) ? [path] : tracked().filter((file) => isUnder(file, path));
      if (paths.length > 0 || path === "") return paths.sort().flatMap((file) => checker.check(file) ?? []);
      throw new XvcError("not-found", `${path}: no such file${revision ? ` at ${revision}` : ""}`, { data: { path } });
    });
  });
}

/** One result for each of the files that has a schema. Throws `bad-schema` if a schema is missing or faulty. */
export function validate(repository: Repository, { files = [] }: ValidateOptions = {}): Validation[] {
  const { store, root } = repository;
  const filesAt: FilesAt = (revision) => {
    const version = revision === undefined ? undefined : resolveRevision(store, revision);
    const listed = version ?? readHead(store).version;
    return {
      read: version ? versionFiles(store, version) : folderFiles(root),
      rules: RuleBook.strict(repository).at(listed),
      tracked: () => [...filesOf(store, listed).keys(), ...(version ? [] : new Intents(store).added.keys())],
    };
  };
  return store.read(() => validateFiles(filesAt, files));
}
