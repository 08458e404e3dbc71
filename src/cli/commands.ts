import type { CommandTable } from "./command.js";

/** Every command, by task and in the order of `--help`. Each is loaded only when it runs. */
export const COMMANDS_BY_TASK: Readonly<Record<string, CommandTable>> = {
  Start: {
    init: () => import("./commands/init.js"),
    clone: () => import("./commands/clone.js"),
    import: () => import("./commands/import.js"),
    config: () => import("./commands/config.js"),
    completion: () => import("./commands/completion.js"),
  },
  "Work on files": {
    status: () => import("./commands/status.js"),
    add: () => import("./commands/add.js"),
    commit: () => import("./commands/commit.js"),
    restore: () => import("./commands/restore.js"),
    stash: () => import("./commands/stash.js"),
    rm: () => import("./commands/rm.js"),
    mv: () => import("./commands/mv.js"),
    "ls-files": () => import("./commands/ls-files.js"),
    apply: () => import("./commands/apply.js"),
  },
  "Read the history": {
    log: () => import("./commands/log.js"),
    diff: () => import("./commands/diff.js"),
    show: () => import("./commands/show.js"),
    blame: () => import("./commands/blame.js"),
    cat: () => import("./commands/cat.js"),
    query: () => import("./commands/query.js"),
    search: () => import("./commands/search.js"),
    serve: () => import("./commands/serve.js"),
  },
  "Branch and merge": {
    branch: () => import("./commands/branch.js"),
    switch: () => import("./commands/switch.js"),
    checkout: () => import("./commands/checkout.js"),
    tag: () => import("./commands/tag.js"),
    merge: () => import("./commands/merge.js"),
    resolve: () => import("./commands/resolve.js"),
    rebase: () => import("./commands/rebase.js"),
    "cherry-pick": () => import("./commands/cherry-pick.js"),
    revert: () => import("./commands/revert.js"),
    reset: () => import("./commands/reset.js"),
  },
  Share: {
    remote: () => import("./commands/remote.js"),
    fetch: () => import("./commands/fetch.js"),
    pull: () => import("./commands/pull.js"),
    push: () => import("./commands/push.js"),
    export: () => import("./commands/export.js"),
  },
  "Use with git, or on plain files": {
    "git-setup": () => import("./commands/git-setup.js"),
    "git-driver": () => import("./commands/git-driver.js"),
    "merge-file": () => import("./commands/merge-file.js"),
    rules: () => import("./commands/rules.js"),
    validate: () => import("./commands/validate.js"),
  },
  "Repair and look inside": {
    undo: () => import("./commands/undo.js"),
    verify: () => import("./commands/verify.js"),
    gc: () => import("./commands/gc.js"),
    events: () => import("./commands/events.js"),
  },
};

export const COMMANDS: CommandTable = Object.assign({}, ...Object.values(COMMANDS_BY_TASK));
