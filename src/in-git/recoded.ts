// With `working-tree-encoding`, git keeps a file in UTF-8, while its XML declaration still names the other encoding.
import { cached } from "../util/collections.js";
import type { GitRepository } from "./git-repository.js";

const DECLARATION = /^((?:\xef\xbb\xbf)?<\?xml\s[^>]*?encoding\s*=\s*["'])([^"']+)/;
const DECLARATION_BYTES = 200;

export function declaredEncoding(bytes: Buffer): string | undefined {
  return DECLARATION.exec(bytes.toString("latin1", 0, DECLARATION_BYTES))?.[2];
}

/** The same bytes, with another encoding named in their declaration if that names any. */
export function declaring(bytes: Buffer, encoding: string): Buffer {
  const [whole, opening] = DECLARATION.exec(bytes.toString("latin1", 0, DECLARATION_BYTES)) ?? [];
  return whole === undefined
    ? bytes
    : Buffer.concat([Buffer.from(opening + encoding, "latin1"), bytes.subarray(whole.length)]);
}

export class RecodedFiles {
  private readonly known = new Map<string, boolean>();

  constructor(private readonly git: GitRepository) {}

  /** Whether git has recoded this content of a file. Only one that names another encoding is worth asking about. */
  includes(path: string, bytes: Buffer): boolean {
    const declared = declaredEncoding(bytes);
    if (declared === undefined || /^utf-?8$/i.test(declared)) return false;
    // A declaration that can be read byte by byte is not in UTF-16, even where there are no attributes to say so.
    if (/^(utf-?(16|32)|ucs)/i.test(declared)) return true;
    return cached(this.known, path, () => {
      const [, , value] = this.git.fields(["check-attr", "-z", "working-tree-encoding", "--", path]);
      return !["unspecified", "unset", "set"].includes(value) && !/^utf-?8$/i.test(value);
    });
  }

  /** The content with a declaration that is true. */
  readable(path: string, bytes: Buffer): Buffer {
    return this.includes(path, bytes) ? declaring(bytes, "UTF-8") : bytes;
  }
}
