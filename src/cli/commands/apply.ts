import { readFileSync } from "node:fs";
import { applyPatch } from "../../diff/patch/apply.js";
import { readBytes, writeNamedFile } from "../../util/files.js";
import { defineCommand, flag } from "../command.js";

export const command = defineCommand({
  usage: ["apply PATCH FILE"],
  summary: "Apply an RFC 5261 patch to a file, all or nothing",
  details: "PATCH may be - for standard input. No repository is needed.",
  options: { check: flag("Only see whether it applies") },
  examples: [["apply prices.xml catalog.xml", "Change catalog.xml in place"]],
  arity: [2, 2],
  run(context, [patchFile, file], { check }): void {
    const patch = patchFile === "-" ? readFileSync(context.io.input) : readBytes(context.resolve(patchFile), patchFile);
    const original = readBytes(context.resolve(file), file);
    const patched = applyPatch(original, patch, { file, patchFile });
    if (!check && !patched.equals(original)) writeNamedFile(context.resolve(file), [patched]);
  },
});
