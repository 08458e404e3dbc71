import { spawnSync } from "node:child_process";
import { readConfig } from "../repository/config.js";
import { Context } from "./context.js";

const COMMAND_NOT_FOUND = 127;

/** A context that collects its output, and the function that then shows it, through a pager if it is long. */
export function paged({ io, cwd }: Context): [Context, () => void] {
  const pieces: Buffer[] = [];
  const context = new Context({ ...io, out: (data) => void pieces.push(Buffer.from(data)) }, cwd);
  // Only the user's own settings name the pager: a repository from elsewhere must not choose what runs.
  const pager = process.env.XVC_PAGER ?? readConfig()["core.pager"] ?? process.env.PAGER ?? "less";
  const show = (): void => {
    const input = Buffer.concat(pieces);
    const isShort = input.length < 2000 && input.toString().split("\n").length < 20;
    const env = { LESS: "FRX", ...process.env };
    const ran =
      isShort || pager === ""
        ? undefined
        : spawnSync(pager, { shell: true, input, env, stdio: ["pipe", "inherit", "ignore"] });
    if (!ran || ran.status === COMMAND_NOT_FOUND) io.out(input);
  };
  return [context, show];
}
