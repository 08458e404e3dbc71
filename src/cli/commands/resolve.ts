import { resolve } from "../../repository/merging/resolve.js";
import { ANY_NUMBER, atMostOne, defineCommand, flag, text, usageError } from "../command.js";

export const command = defineCommand({
  usage: ["resolve [PATH...] --ours|--theirs [--node XPATH]", "resolve PATH..."],
  summary: "Settle a merge's conflicts",
  details: "What merged cleanly is kept. With no side, a file whose conflict has no markers is accepted as it is.",
  options: {
    ours: flag("Take our side"),
    theirs: flag("Take their side"),
    node: text("Only the conflicts at this XPath"),
  },
  examples: [[`resolve catalog.xml --theirs --node "//book[@id='bk102']"`, "Take their side for one book"]],
  arity: [0, ANY_NUMBER],
  run(context, paths, options): void {
    atMostOne(options, "ours", "theirs");
    const take = options.ours ? "ours" : options.theirs ? "theirs" : undefined;
    if (!take && (paths.length === 0 || options.node !== undefined))
      throw usageError("say which side to take, with --ours or --theirs");
    const left = resolve(context.repository, {
      paths: paths.map((path) => context.path(path)),
      take,
      node: options.node,
    });
    const names = left.map(({ path }) => context.display(path)).join(", ");
    context.print(left.length > 0 ? `Conflicts remain in ${names}` : "All is resolved; `xvc commit` finishes");
  },
});
