import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/scratch.ts",
    testTimeout: 240_000,
    hookTimeout: 240_000,
    // A worker often waits for a program, so one more keeps the cores busy.
    maxWorkers: availableParallelism() + 1,
    // Loading the source anew for each file would take a tenth of the time.
    isolate: false,
    unstubEnvs: true,
  },
});
