// What `checkout` and `switch` share.
import { numberOrHash } from "../render/log-text.js";
import { type SwitchRequest, switchHead } from "../repository/working/checkout.js";
import { atMostOne, flag } from "./command.js";
import type { Context } from "./context.js";
import { printCarried } from "./merge-output.js";

export const AUTOSTASH_OPTION = { autostash: flag("Carry uncommitted changes across by merging them") } as const;

/** Returns false if the changes that were carried along have conflicts. */
export function switchTo(context: Context, revision: string, request: SwitchRequest): boolean {
  atMostOne({ ...request }, "force", "autostash");
  const { result, carried } = switchHead(context.repository, revision, request);
  const { branch, version } = result;
  const at = version ? `, at ${numberOrHash(version.hash, context.nameOf)}` : "";
  context.print(
    branch === null ? `On no branch${at}; \`xvc switch -c NAME\` makes one here` : `On branch ${branch}${at}`,
  );
  return printCarried(context, carried);
}
