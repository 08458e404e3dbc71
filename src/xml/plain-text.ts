import { isUtf8 } from "node:buffer";
import { decode, evidentEncoding, isUtf16, UTF8 } from "./encoding.js";

/** Text that declares no encoding, as editors save it: UTF-16 with a BOM, else UTF-8, else Windows' Western page. */
export function decodePlainText(bytes: Buffer): string {
  const evident = evidentEncoding(bytes) ?? "";
  const encoding = isUtf16(evident) ? evident : isUtf8(bytes) ? UTF8 : "windows-1252";
  return decode(bytes, encoding).replace(/^\ufeff/, "");
}
