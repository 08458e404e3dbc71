import { NO_RULES } from "../../src/formats/rules.js";
import { writeVersion } from "../../src/store/write/write-version.js";
import { bufferSource } from "../../src/util/byte-source.js";

/** Stores a text as the next version of a.xml. With `whole`, the store takes no shortcut. */
export function writeText(store, parents, text, { whole = false, rules = NO_RULES, message = "" } = {}) {
  const author = { ident: Buffer.from("A <a@example.org>"), time: 0, zone: "+0000" };
  return writeVersion(store, {
    parents,
    whole,
    trunk: true,
    rules: () => rules,
    changes: new Map([["a.xml", { mode: 0o100644, open: (use) => use(bufferSource(Buffer.from(text))) }]]),
    authorship: () => ({ author, committer: author, message: Buffer.from(message), messageEncoding: null }),
  });
}
