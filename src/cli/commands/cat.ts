import type { Borrower } from "../../repository/reading/history.js";
import { pathAtRevision, splits } from "../arguments.js";
import { defineCommand, flag, text } from "../command.js";
import type { Context } from "../context.js";
import { leaveOneCoreFree } from "../thread-pool.js";

interface Reading {
  readonly path: string;
  readonly revision: string;
  lend(use: Borrower): Promise<void>;
}

function fromHere(context: Context, argument: string): Reading {
  const { path, revision = "HEAD" } = pathAtRevision(context, argument);
  return { path, revision, lend: (use) => context.history.lend(path, revision, use) };
}

/** The path is from the remote's root, and the last `@` starts the revision. */
async function fromRemote(context: Context, argument: string, remote: string): Promise<Reading> {
  const { absoluteUrl, listRemotes } = await import("../../exchange/remotes/settings.js");
  const { streamRemoteFile } = await import("../../exchange/remotes/fetch.js");
  const known = context.inRepository ? listRemotes(context.repository).find(({ name }) => name === remote) : undefined;
  const [path, revision] = splits(argument)[0] ?? [argument, "HEAD"];
  const url = known?.url ?? absoluteUrl(remote, context.cwd);
  return {
    path,
    revision,
    async lend(use): Promise<void> {
      for await (const piece of streamRemoteFile(url, path, revision)) use([piece]);
    },
  };
}

export const command = defineCommand({
  usage: ["cat PATH[@REV]"],
  summary: "Print a version of a file, byte for byte",
  options: {
    remote: text("Read it from this remote or URL, with no clone"),
    json: flag("Print JSON, with the bytes in base64"),
  },
  examples: [["cat catalog.xml@spring:v4", "Print the file at the fourth version of the branch spring"]],
  arity: [1, 1],
  stopsWithReader: true,
  async run(context, [argument], options): Promise<void> {
    const { path, revision, lend } =
      options.remote === undefined ? fromHere(context, argument) : await fromRemote(context, argument, options.remote);
    const kept: Buffer[] = [];
    leaveOneCoreFree();
    await lend((pieces) => (options.json ? kept.push(Buffer.concat(pieces)) : context.writeExactly(...pieces)));
    if (options.json) context.printJson({ path, revision, base64: Buffer.concat(kept).toString("base64") });
  },
});
