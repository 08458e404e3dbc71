import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { writeNamedFile } from "../../util/files.js";
import { packageFile } from "../../util/package-file.js";
import { XML_EXTENSIONS } from "../../xml/file-types.js";
import { runGit } from "./run-git.js";

const [BEGIN, END] = [
  "# Added by `xvc git-setup`, up to the next such line\n",
  "# End of what `xvc git-setup` added\n",
];
const NO_SUCH_SETTING = 1;

function shellWord(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** Full paths, since git may run where xvc is not on the PATH, as in an editor. */
function driverSettings(): Map<string, string> {
  const xvc = [process.execPath, packageFile("bin/xvc.js")].map(shellWord).join(" ");
  const merge = `${xvc} merge-file --marker-size %L -L ours -L base -L theirs --name %P -- %A %O %B`;
  return new Map([
    ["merge.xvc.name", "xvc's merge by XML structure"],
    ["merge.xvc.driver", merge],
    ["diff.xvc.command", `${xvc} --no-pager diff --from-git --`],
  ]);
}

/** Registers xvc's drivers in the git repository around `folder`, or takes them out. Returns what it changed. */
export function setUpGit(folder: string, enable: boolean): string[] {
  const file = resolve(folder, runGit(folder, ["rev-parse", "--git-path", "info/attributes"]));
  const changes: string[] = [];
  for (const [name, value] of driverSettings()) {
    const current = runGit(folder, ["config", "--local", "--get", name], [NO_SUCH_SETTING]);
    if (current === (enable ? value : "")) continue;
    runGit(folder, ["config", "--local", ...(enable ? [name, value] : ["--unset", name])]);
    changes.push(enable ? `Set ${name} to ${value}` : `Removed ${name}`);
  }
  const before = existsSync(file) ? readFileSync(file, "latin1") : "";
  const [from, to] = [before.indexOf(BEGIN), before.indexOf(END)];
  const others = from >= 0 && to > from ? before.slice(0, from) + before.slice(to + END.length) : before;
  // It goes first, so that the user's own lines win.
  const after = enable
    ? `${BEGIN}${XML_EXTENSIONS.map((extension) => `*.${extension} merge=xvc diff=xvc\n`).join("")}${END}${others}`
    : others;
  if (after === before) return changes;
  mkdirSync(dirname(file), { recursive: true });
  writeNamedFile(file, [Buffer.from(after, "latin1")]);
  return [
    ...changes,
    `${enable ? "Listed" : "Removed"} ${XML_EXTENSIONS.length} XML file types ${enable ? "in" : "from"} ${file}`,
  ];
}
