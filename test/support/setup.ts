import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";

fc.configureGlobal({ seed: 20030303 });

// No test may depend on, or touch, the settings of whoever runs it.
Object.assign(process.env, {
  TZ: "UTC",
  XDG_CONFIG_HOME: join(tmpdir(), "xvc-test-no-such-folder"),
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Tester",
  GIT_AUTHOR_EMAIL: "tester@example.org",
  GIT_COMMITTER_NAME: "Tester",
  GIT_COMMITTER_EMAIL: "tester@example.org",
});
