import { availableParallelism } from "node:os";

/** Settings of the whole process, which the library must leave alone. They change only speed. */
export function tuneProcess(argv: readonly string[]): void {
  // With more zlib threads than cores, they starve the thread that feeds them.
  if (availableParallelism() < 4) process.env.UV_THREADPOOL_SIZE ??= "2";
  // These mostly end before V8's best code would be ready, and gain a sixth from plainer code that comes sooner.
  if (argv.includes("diff") || argv.includes("--node")) {
    (require("node:v8") as typeof import("node:v8")).setFlagsFromString("--no-turbo-inlining");
  }
}
