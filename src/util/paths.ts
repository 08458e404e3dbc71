/** `a/b/c` has the parent folders `a` and `a/b`. */
export function parentFolders(path: string): string[] {
  const folders: string[] = [];
  for (let at = path.indexOf("/"); at >= 0; at = path.indexOf("/", at + 1)) folders.push(path.slice(0, at));
  return folders;
}

/** Whether a path is `folder` or lies in it. The empty folder is the whole tree. */
export function isUnder(path: string, folder: string): boolean {
  return folder === "" || (path.startsWith(folder) && (path.length === folder.length || path[folder.length] === "/"));
}

/** No folders at all means everything. */
export function isUnderAny(path: string, folders: readonly string[]): boolean {
  return folders.length === 0 || folders.some((folder) => isUnder(path, folder));
}

/** `.xvc` and `.git` as file systems that ignore case, trailing dots, streams or invisible characters read them. */
const RESERVED = /^(\.xvc|xvc~\d|\.git|git~\d)[. ]*(:.*)?$/i;
const INVISIBLE = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;

/** Why a path must not be written under the working tree; undefined if it may. */
export function unsafeReason(path: string): string | undefined {
  if (/^([/\\]|[a-z]:[/\\])/i.test(path)) return "it is absolute";
  if (path.includes("\0")) return "it holds a NUL character";
  for (const step of path.split(/[/\\]/)) {
    if (/^\.\.[. ]*$/.test(step)) return "it leads out of the working tree";
    if (step === "" || step === ".") return "it has an empty step";
    if (RESERVED.test(step.replace(INVISIBLE, ""))) return `it leads into ${step}`;
  }
  return undefined;
}
