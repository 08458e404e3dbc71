import { spawnSync } from "node:child_process";
import { readConfig } from "../repository/config.js";
import { Context } from "./context.js";

/** A context that collects its output, and the function that then shows it, through a pager if it is long. */
export function paged({ io, cwd, settings }: Context): [Context, () => void] {
  const pieces: Buffer[] = [];
  const context = new Context({ ...io, out: (...more) => void pieces.push(Buffer.concat(more)) }, cwd, settings);
  // Only the user's own settings name the pager: a repository from elsewhere must not choose what runs.
  const chosen = process.env.XVC_PAGER ?? readConfig()["core.pager"] ?? process.env.PAGER;
  const show = (): void => {
    const output = Buffer.concat(pieces);
    const isShort = output.length < 2000 && output.toString().split("\n").length < 20;
    if (isShort || chosen === "") io.out(output);
    else if (!runPager(chosen ?? "less", output)) {
      io.out(output);
      // Windows has no `less`, which is not worth a warning each time.
      if (chosen !== undefined) context.warn(`the pager "${chosen}" failed`);
    }
  };
  return [context, show];
}

/** Shells differ in their exit code for a missing command, so any code but 0 may mean that nothing was shown. */
function runPager(pager: string, input: Buffer): boolean {
  const env = { LESS: "FRX", ...process.env };
  return spawnSync(pager, { shell: true, input, env, stdio: ["pipe", "inherit", "ignore"] }).status === 0;
}
