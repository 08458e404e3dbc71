import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: "100%",
    setupFiles: ["test/support/setup.ts"],
    // Generous, because no test is about time: a slow machine must not fail one.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
