#!/usr/bin/env node
const { existsSync } = require("node:fs");
const { archiveFile, load } = require("./load.js");

if (existsSync(archiveFile)) load().cli.main();
else {
  console.error("error: xvc is not built\nhint: run `npm ci` in its folder");
  process.exitCode = 2;
}
