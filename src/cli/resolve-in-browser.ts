import { spawn } from "node:child_process";
import { XvcError } from "../errors.js";
import { openFilesInGit } from "../in-git/open-in-git.js";
import { unmergedFiles } from "../in-git/stopped-merge.js";
import { openFiles } from "../repository/merging/open-files.js";
import { kindOfMerge } from "../repository/merging/unresolved.js";
import { status } from "../repository/working/status.js";
import { plural } from "../util/collections.js";
import { isUnderAny } from "../util/paths.js";
import { serveConflicts } from "../web/resolve/resolve-server.js";
import { Session } from "../web/resolve/session.js";
import type { Context } from "./context.js";
import { whatFinishes } from "./merge-output.js";
import { untilInterrupted } from "./serving.js";

const OPENERS: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: ["open"],
  win32: ["rundll32", "url.dll,FileProtocolHandler"],
};

/** If no browser opens, the address has been printed. */
function openInBrowser(url: string): void {
  const [program, ...args] = process.env.BROWSER ? [process.env.BROWSER] : (OPENERS[process.platform] ?? ["xdg-open"]);
  spawn(program, [...args, url], { stdio: "ignore", detached: true })
    .on("error", () => undefined)
    .unref();
}

async function ask(context: Context, session: Session, port: number, opens: boolean): Promise<void> {
  const server = await serveConflicts(session, port);
  try {
    context.print(`Settle ${plural(session.steps.length, "conflict")} at ${server.url}`);
    context.print("Each answer is saved at once, so Ctrl+C loses none");
    context.flush();
    if (opens && (context.io.outIsTerminal() || process.env.BROWSER)) openInBrowser(server.url);
    await untilInterrupted(server.finished);
  } finally {
    await server.close();
  }
}

/** Returns whether no conflict remains in these files, which is what `git mergetool` needs to know. */
export async function resolveInBrowser(
  context: Context,
  args: readonly string[],
  port: number,
  opens: boolean,
): Promise<boolean> {
  // One folder may be a repository of both kinds, and then it is git that runs this as its merge tool.
  const isOwnMerge =
    context.inRepository && (kindOfMerge(context.repository) !== undefined || context.git?.root !== context.root);
  const git = isOwnMerge ? undefined : context.git;
  const paths = args.map((path) => context.path(path));
  const remaining = (): string[] =>
    (git ? unmergedFiles(git) : status(context.repository).unresolved)
      .map(({ path }) => path)
      .filter((path) => isUnderAny(path, paths));
  const session = new Session(git ? openFilesInGit(git, paths, context.warn) : openFiles(context.repository, paths));
  if (session.steps.length > 0) await ask(context, session, port, opens);
  else if (!git && remaining().length === 0) throw new XvcError("nothing-to-do", "nothing is unresolved there");
  const names = remaining().map((path) => context.display(path));
  const done = git
    ? "Resolved and staged"
    : paths.length > 0
      ? "Resolved"
      : whatFinishes(kindOfMerge(context.repository));
  context.print(names.length > 0 ? `Conflicts remain in ${names.join(", ")}` : done);
  return names.length === 0;
}
