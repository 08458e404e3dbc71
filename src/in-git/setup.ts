// Registers xvc's drivers with git. Its attributes go where git ranks them lowest, so that a project's own always win.
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { XvcError } from "../errors.js";
import { runGit } from "../exchange/git/run-git.js";
import { plural } from "../util/collections.js";
import { writeNamedFile } from "../util/files.js";
import { packageFile } from "../util/package-file.js";
import { findGitRepository, type GitRepository } from "./git-repository.js";
import { knownPatterns, patternsByContent } from "./xml-patterns.js";

export type SetupScope = "clone" | "global" | "shared";

const [BEGIN, END] = ["# Added by `xvc git-setup`, up to the next such line", "# End of what `xvc git-setup` added"];
const BLOCK = new RegExp(`${BEGIN}\\r?\\n.*?${END}\\r?\\n`, "s");
const NO_SUCH_SETTING = 1;
const ATTRIBUTES_SETTING = "core.attributesFile";

function shellWord(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** Full paths, since git may run where xvc is not on the PATH, as in an editor. */
function driverSettings(): Map<string, string> {
  const xvc = [process.execPath, packageFile("bin/xvc.js")].map(shellWord).join(" ");
  const driver = `${xvc} git-driver`;
  // The driver says how it ended. If it says nothing, even because it could not start, git merges by lines.
  const byLines = "git merge-file --marker-size=%L -L ours -L base -L theirs %A %O %B || exit 1";
  const merge = `case "$(${driver.replaceAll("%", "%%")} merge -- %P %O %A %B %L)" in clean) ;; conflicts) exit 1 ;; *) ${byLines} ;; esac`;
  return new Map([
    ["merge.xvc.name", "xvc's merge by XML structure"],
    ["merge.xvc.driver", merge],
    ["diff.xvc.command", `${driver} diff --`],
    ["mergetool.xvc.cmd", `${xvc} resolve --web -- "$MERGED"`],
    ["mergetool.xvc.trustExitCode", "true"],
  ]);
}

function textOf(file: string): string {
  return existsSync(file) ? readFileSync(file, "latin1") : "";
}

class Setup {
  readonly changes: string[] = [];

  constructor(
    private readonly folder: string,
    private readonly enable: boolean,
  ) {}

  setting(level: string, name: string): string {
    return runGit(this.folder, ["config", level, "--includes", "--type=path", "--get", name], [NO_SUCH_SETTING]);
  }

  configure(level: string, name: string, value: string): void {
    const current = runGit(this.folder, ["config", level, "--get", name], [NO_SUCH_SETTING]);
    if (current === (this.enable ? value : "")) return;
    runGit(this.folder, ["config", level, ...(this.enable ? [name, value] : ["--unset", name])]);
    this.changes.push(`${this.enable ? "Set" : "Removed"} ${name}`);
  }

  /** The block goes first, so that the lines of `rest`, which is by default what the file has besides, win. */
  list(file: string, patterns: readonly string[], rest = textOf(file).replace(BLOCK, "")): void {
    const lines = [BEGIN, ...patterns.map((pattern) => `${pattern} merge=xvc diff=xvc`), END];
    const hasBlock = this.enable && patterns.length > 0;
    const block = Buffer.from(lines.map((line) => line + (rest.includes("\r\n") ? "\r\n" : "\n")).join("")).toString(
      "latin1",
    );
    // A byte order mark counts only at the very start.
    const text = hasBlock ? rest.replace(/^(\xef\xbb\xbf)?/, (mark) => mark + block) : rest;
    if (text === textOf(file)) return;
    mkdirSync(dirname(file), { recursive: true });
    if (text === "") rmSync(file);
    else writeNamedFile(file, [Buffer.from(text, "latin1")]);
    this.changes.push(
      hasBlock ? `Listed ${plural(patterns.length, "pattern")} in ${file}` : `Removed xvc's patterns from ${file}`,
    );
  }

  usersAttributes(): string {
    const configFolder = process.env.XDG_CONFIG_HOME || join(homedir(), ".config");
    return this.setting("--global", ATTRIBUTES_SETTING) || join(configFolder, "git", "attributes");
  }

  /** Git reads one such file. If it is to be a new one for this clone, that carries a copy of the user's own. */
  listForClone(git: GitRepository, patterns: readonly string[]): void {
    const [own, chosen] = [
      join(git.commonFolder, "info", "xvc-attributes"),
      this.setting("--local", ATTRIBUTES_SETTING),
    ];
    if (chosen !== "" && !chosen.endsWith("xvc-attributes")) {
      this.list(resolve(git.root, chosen), patterns);
      return;
    }
    this.list(own, patterns, this.enable ? textOf(this.usersAttributes()).replace(BLOCK, "") : "");
    this.configure("--local", ATTRIBUTES_SETTING, own);
  }
}

/** Sets the drivers up, or takes them out. Returns what it changed. */
export function setUpGit(folder: string, scope: SetupScope, enable: boolean): string[] {
  const setup = new Setup(folder, enable);
  const git = scope === "global" ? undefined : findGitRepository(folder);
  if (!git && scope !== "global")
    throw new XvcError("not-a-repository", `${folder} is not in a git repository`, {
      hint: "`xvc git-setup --global` serves all of yours",
    });
  if (scope === "shared") git?.requireWorkingTree();
  for (const [name, value] of driverSettings()) setup.configure(git ? "--local" : "--global", name, value);
  const patterns = [...knownPatterns(), ...(git && enable ? patternsByContent(git) : [])];
  if (!git) setup.list(setup.usersAttributes(), patterns);
  else {
    // Earlier releases wrote here, which outranks the project's own attributes.
    setup.list(join(git.commonFolder, "info", "attributes"), []);
    if (scope === "shared") setup.list(join(git.root, ".gitattributes"), patterns);
    if (scope === "clone" || !enable) setup.listForClone(git, patterns);
  }
  return setup.changes;
}
