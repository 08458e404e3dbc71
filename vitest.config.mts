import { resolve } from "node:path";
import { defineConfig } from "vitest/config";

/** These replace a module, which only Vitest's own loader can do. */
const MOCKING = ["test/store/small-pages.test.ts"];

const shared = {
  setupFiles: ["test/support/setup.ts"],
  // Generous, because no test is about time: a slow machine must not fail one.
  testTimeout: 300_000,
  hookTimeout: 300_000,
};

export default defineConfig({
  test: {
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: "100%",
    globalSetup: ["test/support/build.ts"],
    projects: [
      {
        // The tests name the source, and get the build. Node loads and runs that much faster than Vitest does the source.
        resolve: { alias: [{ find: /^(?:\.\.\/)+src\/(.*)$/, replacement: `${resolve("dist")}/$1` }] },
        test: {
          ...shared,
          name: "build",
          isolate: false,
          include: ["test/**/*.test.ts"],
          exclude: MOCKING,
          server: { deps: { external: [/\/dist\//] } },
        },
      },
      // Projects start in the order of their names. If this one came last, it would keep one core busy while the other idles.
      { test: { ...shared, name: "altered source", include: MOCKING } },
    ],
  },
});
