import { expect, it } from "vitest";
import { COMMANDS } from "../../src/cli/commands.js";
import { Folder } from "../support/sandbox.js";

const INTRODUCTION = `# Command reference

This page is the output of \`--help\`, and a test keeps it so (\`npx vitest run -u\` rewrites it).

- A file at a revision is \`PATH@REV\`. \`HEAD^2\` is a merge's second parent. A tag from git that is named like a
  version number is reached as \`tags/v2\`.
- Exit 0 is success. Exit 1 is an ordinary "no": conflicts, no match, nothing to commit, damage found, differences
  under \`--exit-code\`. Exit 2 is an error or a refusal.
- Results go to standard output; errors, warnings and progress to standard error.
- Colour, a pager and progress appear only on a terminal. \`NO_COLOR\` turns colour off. The pager is \`XVC_PAGER\`, else
  \`core.pager\`, else \`PAGER\`, else \`less\`.
- The editor is \`XVC_EDITOR\`, else \`core.editor\`, else the one that git would use outside a repository.
`;

it("keeps docs/commands.md equal to --help, which has an example for every command", async () => {
  const box = new Folder();
  const block = async (...args) => `\`\`\`\n${(await box.run([...args, "--help"])).out}\`\`\`\n`;
  const sections = [INTRODUCTION, await block()];
  for (const name of Object.keys(COMMANDS)) {
    sections.push(`## ${name}\n\n${await block(name)}`);
    expect(sections.at(-1)).toMatch(/Examples:\n {2}xvc /);
  }
  await expect(sections.join("\n")).toMatchFileSnapshot("../../docs/commands.md");
});
