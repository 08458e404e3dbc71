import { readdirSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { describe, expect, it, onTestFinished } from "vitest";
import { Folder } from "../support/sandbox.js";

const require = createRequire(import.meta.url);

describe("a folder remote", () => {
  const modes = (folder) =>
    [".xvc", ".xvc/store.db"].map((path) => (statSync(folder.path(path)).mode & 0o7777).toString(8));

  it.each([
    [0o002, [], ["775", "664"]],
    [0o022, [], ["755", "644"]],
    [0o022, ["--shared"], ["2775", "664"]],
  ])("is open to its group as the umask %i and %j say", async (umask, flags, wanted) => {
    const [folder, old] = [new Folder(), process.umask(umask)];
    onTestFinished(() => void process.umask(old));
    await folder.xvc("init", "--bare", ...flags);
    expect(modes(folder)).toEqual(wanted);
  });

  it("is read without leaving files there by someone who may not write to it, whose push is refused", async () => {
    const folder = new Folder({ "own/a.xml": "<a/>" });
    for (const line of [
      "init --bare remote",
      "init own",
      "-C own commit .",
      "-C own remote add origin ../remote",
      "-C own push",
    ]) {
      await folder.xvc(...line.split(" "));
    }
    // Root may write anywhere, so the refusal is imitated.
    const fs = require("node:fs");
    const { accessSync } = fs;
    const seen = [];
    fs.accessSync = (path, mode) => {
      if (path.includes("/remote/")) throw new Error("EACCES");
      accessSync(path, mode);
    };
    onTestFinished(() => void Object.assign(fs, { accessSync }));
    const built = require("../../dist/index.js");
    const onProgress = () => seen.push(...readdirSync(folder.path("remote/.xvc")));
    const { repository } = await built.clone(folder.path("remote"), folder.path("copy"), { onProgress });
    onTestFinished(() => repository.close());
    expect([new Set(seen), folder.read("copy/a.xml")]).toEqual([new Set(["store.db"]), "<a/>"]);
    folder.write({ "copy/a.xml": "<b/>" });
    built.commit(repository);
    await expect(built.push(repository)).rejects.toMatchObject({ hint: expect.stringContaining("chmod -R g+w") });
  });
});
