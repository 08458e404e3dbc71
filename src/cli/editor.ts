import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readConfig } from "../repository/config.js";
import { readBytes } from "../util/files.js";
import { decodePlainText } from "../xml/plain-text.js";
import { usageError } from "./command.js";

/** Only the user's own settings name the editor: a repository from elsewhere must not choose what runs. */
function chosenEditor(): string {
  const { XVC_EDITOR, GIT_EDITOR, VISUAL, EDITOR } = process.env;
  const ofGit = (): string | undefined =>
    spawnSync("git", ["config", "--global", "--includes", "core.editor"], { encoding: "utf8" }).stdout?.trim();
  const fallback = process.platform === "win32" ? "notepad" : "vi";
  return XVC_EDITOR || readConfig()["core.editor"] || GIT_EDITOR || ofGit() || VISUAL || EDITOR || fallback;
}

/** All from this line on is left out. Unlike git's comments, it lets a message have lines that start with `#`. */
const SCISSORS = "# ------------------------ >8 ------------------------";

/** Lets the user edit a message. `notes` stand below it, to remind them what it is about. */
export function editMessage(message: string, notes: readonly string[]): string {
  const folder = mkdtempSync(join(tmpdir(), "xvc-"));
  try {
    const [file, editor] = [join(folder, "COMMIT_EDITMSG"), chosenEditor()];
    const help = ["All from the line above is left out. An empty message calls the command off.", "", ...notes];
    writeFileSync(file, [message, "", SCISSORS, ...help.map((line) => `# ${line}`.trimEnd()), ""].join("\n"));
    // The path reaches the shell as a variable, so nothing in it is read as a command.
    const command = `${editor} ${process.platform === "win32" ? '"%XVC_MESSAGE%"' : '"$XVC_MESSAGE"'}`;
    const { status } = spawnSync(command, {
      shell: true,
      stdio: "inherit",
      env: { ...process.env, XVC_MESSAGE: file },
    });
    if (status !== 0)
      throw usageError(`the editor "${editor}" failed, so nothing was changed`, "give the message with -m");
    const edited = decodePlainText(readBytes(file)).replaceAll("\r\n", "\n").split(SCISSORS)[0].trim();
    if (edited === "") throw usageError("the message is empty, so nothing was changed");
    return edited;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
