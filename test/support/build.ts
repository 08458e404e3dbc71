import { execFileSync } from "node:child_process";

/** Runs before any test does, so that none sees an old build. */
export default function build() {
  execFileSync(process.execPath, ["bin/build.js"], { stdio: "inherit" });
}
