import { basename } from "node:path";
import { ANY_NUMBER, defineCommand, flag, usageError } from "../command.js";
import { completions } from "../complete.js";

// Each script asks xvc for the candidates, and quotes them, since the name of a branch may hold `$` or a backtick.
const SCRIPTS: Readonly<Record<string, string>> = {
  bash: `_xvc() {
  local line words candidate
  line=\${COMP_LINE:0:COMP_POINT}
  read -ra words <<< "$line"
  [[ $line == *[[:space:]] ]] && words+=("")
  COMPREPLY=()
  while IFS= read -r candidate; do
    printf -v candidate %q "$candidate"
    COMPREPLY+=("$candidate")
  done < <(xvc completion --words -- "\${words[@]:1}" 2>/dev/null)
}
complete -o default -F _xvc xvc
`,
  zsh: `_xvc() {
  local -a candidates
  candidates=(\${(f)"$(xvc completion --words -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  compadd -a candidates || _files
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
compdef _xvc xvc
`,
};

export const command = defineCommand({
  usage: ["completion [bash|zsh]"],
  summary: "Print the script that lets a shell complete commands, options, branches and tags",
  details: "Put `source <(xvc completion)` in ~/.bashrc or ~/.zshrc. The shell is by default your login shell.",
  options: { words: flag("What the script runs: list what could complete the last of these words") },
  examples: [["completion zsh", "Print the script for zsh"]],
  arity: [0, ANY_NUMBER],
  actions: Object.keys(SCRIPTS),
  async run(context, args, { words }): Promise<void> {
    if (words) return context.printAll(await completions(context, args));
    const [shell = basename(process.env.SHELL ?? "") === "zsh" ? "zsh" : "bash"] = args;
    if (!Object.hasOwn(SCRIPTS, shell))
      throw usageError(`there is no completion for "${shell}"`, "the shells are bash and zsh");
    context.write(SCRIPTS[shell]);
  },
});
