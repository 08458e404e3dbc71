import { existsSync } from "node:fs";
import { mergeInDetail } from "../../merge/merge-file.js";
import { sameSchemasForAll } from "../../merge/schema-check.js";
import { folderRules } from "../../repository/rules.js";
import { folderFiles } from "../../schemas/folder-files.js";
import { NO_BYTES } from "../../util/bytes.js";
import { readBytes, writeNamedFile } from "../../util/files.js";
import { decode } from "../../xml/encoding.js";
import { type Answer, atMostOne, defineCommand, flag, json, text, texts, usageError, wholeNumber } from "../command.js";
import type { Context } from "../context.js";
import { conflictLine, resolutionLine } from "../merge-output.js";

const MAX_MARKER_SIZE = 1000;

function checkMarkerSize(size: number | undefined): void {
  if (size !== undefined && (size < 1 || size > MAX_MARKER_SIZE))
    throw usageError(`the marker size must be from 1 to ${MAX_MARKER_SIZE}`);
}

function readSides(context: Context, [ours, base, theirs]: readonly string[]): Buffer[] {
  const read = (file: string): Buffer => readBytes(context.resolve(file), file);
  const hasBase = existsSync(context.resolve(base));
  if (!hasBase) context.warn(`${base} does not exist, so the base is empty`);
  return [read(ours), hasBase ? read(base) : NO_BYTES, read(theirs)];
}

export const command = defineCommand({
  usage: ["merge-file OURS BASE THEIRS"],
  summary: "Merge the changes from BASE to THEIRS into OURS",
  details: "It needs no repository. BASE may be empty or absent. Exit 0 is clean, 1 is conflicts.",
  options: {
    stdout: flag("Print the result, and leave OURS as it is", "p"),
    label: texts("What the markers call ours, then the base, then theirs", "L"),
    ours: flag("Settle conflicts our way"),
    theirs: flag("Settle conflicts their way"),
    diff3: flag("Show the base in conflicts too"),
    "marker-size": wholeNumber("The length of the markers (default 7, or more if content looks like them)"),
    name: text("The file's real path, if the three are temporary copies"),
    quiet: flag("Do not list the conflicts", "q"),
    json,
  },
  examples: [["merge-file -p mine.xml base.xml yours.xml", "Print the merged document"]],
  arity: [3, 3],
  run(context, files, options): Answer {
    atMostOne(options, "ours", "theirs");
    const { label = [], name = files[0], diff3, "marker-size": markerSize } = options;
    if (label.length > 3) throw usageError("there can be at most three labels");
    checkMarkerSize(markerSize);
    const [ours, base, theirs] = readSides(context, files);
    const place = context.rulesPlace(name);
    const [root, path] = [place.folder, options.name ?? place.path];
    const labels = files.map((file, at) => label[at] ?? file);
    const favor = options.ours ? "ours" : options.theirs ? "theirs" : undefined;
    const { content, conflicts, method, fallback, encoding, resolved } = mergeInDetail(
      ours,
      base,
      theirs,
      { name, labels, favor, diff3, markerSize },
      { rules: folderRules(root)(path), schemas: sameSchemasForAll(folderFiles(root)) },
    );
    if (!options.stdout && !content.equals(ours)) writeNamedFile(context.resolve(files[0]), [content]);
    if (fallback && !options.quiet) context.warn(`${fallback}; merged by lines`);
    if (options.json) {
      const shown =
        options.stdout &&
        (method === "parts"
          ? { base64: content.toString("base64") }
          : { content: decode(content, method === "xml" ? encoding : "utf-8") });
      context.printJson({ clean: conflicts.length === 0, method, conflicts, resolved, ...shown });
    } else {
      if (options.stdout) context.write(content);
      const lines = [
        ...(resolved ?? []).map((resolution) => resolutionLine({ file: name, ...resolution })),
        ...conflicts.map((conflict) => conflictLine({ file: name, ...conflict })),
      ];
      if (!options.quiet) for (const line of lines) context.note(line);
    }
    return conflicts.length === 0;
  },
});
