// Builds .xvc-example/repository from the sample documents, showing each command and what it prints.
const { execFileSync } = require("node:child_process");
const { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } = require("node:fs");
const { join, relative } = require("node:path");

const folder = join(__dirname, "repository");

function xvc(...args) {
  console.log(`\n$ xvc ${args.map((word) => (/[ [/]/.test(word) ? `"${word}"` : word)).join(" ")}`);
  execFileSync(process.execPath, [join(__dirname, "..", "bin", "xvc.js"), "--no-pager", ...args], {
    cwd: folder,
    stdio: "inherit",
  });
}

function edit(why, name, change) {
  console.log(`\n# ${why}`);
  writeFileSync(join(folder, name), change(readFileSync(join(folder, name), "utf8")));
}

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
for (const name of ["catalog.xml", "guide.xml"]) copyFileSync(join(__dirname, name), join(folder, name));

xvc("init");
xvc("commit", "catalog.xml", "guide.xml", "-m", "Open the shop");
edit("A price goes up.", "catalog.xml", (text) => text.replace("5.95", "6.50"));
xvc("commit");
edit("The guide promises faster delivery.", "guide.xml", (text) => text.replace("three", "two"));
xvc("commit", "-m", "Ship faster");

xvc("branch", "sale", "v2");
xvc("checkout", "sale");
edit("On a branch, a book goes on sale.", "catalog.xml", (text) => text.replace("18.50", "9.00"));
xvc("commit", "-m", "Clear the old stock");

xvc("checkout", "main");
edit("On main, that book moves to the archive, and the file is re-indented.", "catalog.xml", (text) => {
  const [book] = /<!-- Out of print.*?<\/book>\s*/s.exec(text);
  const archived = `<archive>\n  ${book.trim()}`.replaceAll("\n", "\n  ");
  return text.replace(book, "").replace("<archive/>", `${archived}\n  </archive>`).replaceAll("  ", "\t");
});
xvc("commit", "-m", "Archive what is out of print");
xvc("diff", "v1", "v4");

console.log("\n# The new price follows the book to its new place.");
xvc("merge", "sale");
xvc("log", "--oneline", "--graph");
xvc("query", "//archive//price");
xvc("log", "catalog.xml", "--node", "//archive//price", "--oneline");

console.log(`\nTo browse it: node bin/xvc.js -C ${relative(process.cwd(), folder)} serve`);
