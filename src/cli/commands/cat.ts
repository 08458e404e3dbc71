import { pathAtRevision, splits } from "../arguments.js";
import { defineCommand, flag, text } from "../command.js";
import type { Context } from "../context.js";

interface Reading {
  readonly path: string;
  readonly revision: string;
  readonly pieces: AsyncIterable<Buffer>;
}

function fromHere(context: Context, argument: string): Reading {
  const { path, revision = "HEAD" } = pathAtRevision(context, argument);
  return { path, revision, pieces: context.history.stream(path, revision) };
}

/** The path is from the remote's root, and the last `@` starts the revision. */
async function fromRemote(context: Context, argument: string, remote: string): Promise<Reading> {
  const { absoluteUrl, listRemotes } = await import("../../exchange/remotes/settings.js");
  const { streamRemoteFile } = await import("../../exchange/remotes/fetch.js");
  const known = context.inRepository ? listRemotes(context.repository).find(({ name }) => name === remote) : undefined;
  const [path, revision] = splits(argument)[0] ?? [argument, "HEAD"];
  return { path, revision, pieces: streamRemoteFile(known?.url ?? absoluteUrl(remote, context.cwd), path, revision) };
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
    const { path, revision, pieces } =
      options.remote === undefined ? fromHere(context, argument) : await fromRemote(context, argument, options.remote);
    const kept: Buffer[] = [];
    for await (const piece of pieces) {
      if (options.json) kept.push(piece);
      else context.writeExactly(piece);
    }
    if (options.json) context.printJson({ path, revision, base64: Buffer.concat(kept).toString("base64") });
  },
});
