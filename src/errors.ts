export type ErrorCode =
  | "already-exists"
  | "bad-package"
  | "bad-patch"
  | "bad-schema"
  | "bad-stream"
  | "bad-xpath"
  | "damaged"
  | "file-changed"
  | "format-too-new"
  | "invalid-argument"
  | "io"
  | "limit"
  | "malformed-xml"
  | "merge-in-progress"
  | "not-a-repository"
  | "not-found"
  | "nothing-to-do"
  | "push-rejected"
  | "remote"
  | "unknown-revision"
  | "unsafe-path"
  | "would-overwrite";

export interface ErrorDetails {
  /** The next step that the user can take. */
  readonly hint?: string | undefined;
  readonly data?: Readonly<Record<string, unknown>>;
}

/** Every failure that is not a bug in xvc. `code` is stable; `message` is for people. */
export class XvcError extends Error {
  override readonly name: string = "XvcError";
  readonly code: ErrorCode;
  readonly hint: string | undefined;
  readonly data: Readonly<Record<string, unknown>>;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message);
    this.code = code;
    this.hint = details.hint;
    this.data = details.data ?? {};
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is XvcError {
  return error instanceof XvcError && codes.includes(error.code);
}

export function damaged(what: string): XvcError {
  return new XvcError("damaged", `the repository is damaged: ${what}`, {
    hint: "`xvc verify` names the files and versions that are affected",
  });
}

/** The `code` that Node and SQLite put on their errors, or "". */
export function systemCode(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

const SYSTEM_CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^(ENOSPC|EDQUOT|SQLITE_FULL)$/, "the disk is full"],
  [/^(EROFS|SQLITE_READONLY.*)$/, "the folder is read-only"],
  [/^(EACCES|EPERM|SQLITE_PERM)$/, "permission denied"],
  [/^EBUSY$/, "another program has it open, or it may not be changed"],
  [/^ENOENT$/, "no such file or folder"],
  [/^EISDIR$/, "it is a folder"],
  [/^ENOTDIR$/, "a part of the path is not a folder"],
  [/^ENAMETOOLONG$/, "the name is too long"],
  [/^EFBIG$/, "the file is larger than the system allows"],
  [/^SQLITE_CANTOPEN/, "the store cannot be opened; is its folder read-only?"],
  [/^SQLITE_BUSY/, "another xvc process is still writing to the repository"],
  [/^SQLITE_IOERR/, "the store could not be read or written; the disk may be full or failing"],
];

/** Turns a failure of the file system or of SQLite into an XvcError. Anything else comes back as it is. */
export function explain(error: unknown): unknown {
  if (error instanceof XvcError || !(error instanceof Error)) return error;
  const code = systemCode(error);
  const cause = SYSTEM_CAUSES.find(([pattern]) => pattern.test(code))?.[1];
  if (cause === undefined && code.startsWith("SQLITE_")) return damaged(error.message);
  if (cause === undefined && !("syscall" in error)) return error;
  const place = "dest" in error ? `${error.dest}: ` : "path" in error ? `${error.path}: ` : "";
  return new XvcError("io", place + (cause ?? error.message), { data: { cause: code } });
}
