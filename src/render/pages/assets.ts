import { readFileSync } from "node:fs";
import { cached } from "../../util/collections.js";
import { packageFile } from "../../util/package-file.js";

const read = new Map<string, string>();

/** A style sheet or script of `src/browser`, as the build has bundled it. */
export function asset(
  name: "review.css" | "review.js" | "site.css" | "site.js" | "resolve.css" | "resolve.js",
): string {
  return cached(read, name, () => readFileSync(packageFile(`dist/browser/${name}`), "utf8"));
}
