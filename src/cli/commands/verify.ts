import { hasCode } from "../../errors.js";
import { shortHash } from "../../render/log-text.js";
import { oneLine, red } from "../../render/terminal.js";
import type { Damage, Verification } from "../../repository/upkeep/verify.js";
import { verify } from "../../repository/upkeep/verify.js";
import { plural } from "../../util/collections.js";
import { type Answer, defineCommand, json } from "../command.js";

const MAX_LISTED_VERSIONS = 8;

function damageLine({ problem, file, versions }: Damage): string {
  // A number may name another version from this branch, and a damaged store cannot be asked.
  const names = versions.slice(0, MAX_LISTED_VERSIONS).map(({ hash }) => shortHash(hash));
  const more = versions.length > names.length ? ` and ${versions.length - names.length} more` : "";
  const place = [file === null ? "" : oneLine(file), names.join(", ") + more].filter(Boolean).join(" at ");
  return `${red("damaged:")} ${place && `${place}: `}${problem}`;
}

export const command = defineCommand({
  usage: ["verify"],
  summary: "Check the whole repository for damage",
  details: "It names the files and versions that any damage affects, and then exits with 1.",
  options: { json },
  examples: [["verify", "Check every version before you delete your backup"]],
  arity: [0, 0],
  run(context, _args, options): Answer {
    let result: Verification;
    try {
      result = verify(context.repository, { onProgress: context.progress });
    } catch (error) {
      if (!hasCode(error, "damaged")) throw error;
      result = {
        versions: 0,
        files: 0,
        damage: [{ problem: `${error.message}; every version may be affected`, file: null, versions: [] }],
      };
    }
    if (options.json) context.printJson(result);
    else if (result.damage.length > 0) context.printAll(result.damage.map(damageLine));
    else context.print(`${plural(result.versions, "version")} and ${plural(result.files, "file revision")} are whole`);
    return result.damage.length === 0;
  },
});
