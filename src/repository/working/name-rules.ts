// Which names the file system under a working tree takes for the same, and which it refuses.
import { existsSync, rmSync, writeFileSync } from "node:fs";
import type { Repository } from "../repository.js";

const NON_ASCII = /[^\0-\x7f]/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: Windows forbids control characters in names.
const WINDOWS_FORBIDS = /[<>:"|?*\\\x01-\x1f]|[. ]$|^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\.|$)/i;

export function isForbiddenHere(path: string): boolean {
  return process.platform === "win32" && path.split("/").some((step) => WINDOWS_FORBIDS.test(step));
}

/** Windows and macOS usually ignore case, and macOS also whether é is one character or two. Both are found by trying. */
export class NameFolding {
  readonly ignoresCase: boolean;
  private formIsIgnored: boolean | undefined;

  constructor(private readonly repository: Repository) {
    this.ignoresCase = existsSync(repository.privatePath("STORE.DB"));
  }

  hasOtherSpellings(path: string): boolean {
    return this.ignoresCase || this.hasOtherForms(path);
  }

  /** Paths with equal keys name the same file. */
  keyOf(path: string): string {
    const composed = this.composed(path);
    return this.ignoresCase ? composed.toLowerCase().replaceAll("ς", "σ") : composed;
  }

  /** The form of a name that other systems type, if this one finds the file by that too. */
  composed(path: string): string {
    return this.hasOtherForms(path) ? path.normalize("NFC") : path;
  }

  private hasOtherForms(path: string): boolean {
    if (!NON_ASCII.test(path)) return false;
    this.formIsIgnored ??= this.tryForms();
    return this.formIsIgnored;
  }

  private tryForms(): boolean {
    const name = `probe-${process.pid}-\u00e9`;
    try {
      writeFileSync(this.repository.privatePath(name), "");
      const isFound = existsSync(this.repository.privatePath(name.normalize("NFD")));
      rmSync(this.repository.privatePath(name));
      return isFound;
    } catch {
      return process.platform === "darwin";
    }
  }
}
