import type { Command } from "./command.js";

/** Every command, in the order of `--help`. Each is loaded only when it runs. */
export const COMMANDS: Readonly<Record<string, () => Promise<{ command: Command }>>> = {
  init: () => import("./commands/init.js"),
  config: () => import("./commands/config.js"),
  status: () => import("./commands/status.js"),
  commit: () => import("./commands/commit.js"),
  rm: () => import("./commands/rm.js"),
  mv: () => import("./commands/mv.js"),
  branch: () => import("./commands/branch.js"),
  tag: () => import("./commands/tag.js"),
  checkout: () => import("./commands/checkout.js"),
  cat: () => import("./commands/cat.js"),
  log: () => import("./commands/log.js"),
  diff: () => import("./commands/diff.js"),
  show: () => import("./commands/show.js"),
  blame: () => import("./commands/blame.js"),
  apply: () => import("./commands/apply.js"),
  query: () => import("./commands/query.js"),
  search: () => import("./commands/search.js"),
  merge: () => import("./commands/merge.js"),
  resolve: () => import("./commands/resolve.js"),
  revert: () => import("./commands/revert.js"),
  "cherry-pick": () => import("./commands/cherry-pick.js"),
  "merge-file": () => import("./commands/merge-file.js"),
  "git-setup": () => import("./commands/git-setup.js"),
  events: () => import("./commands/events.js"),
};
