import { defineConfig } from "vitest/config";

// Apart from `npm test`, because these wait out leases and restart Postgres.
export default defineConfig({
  test: {
    include: ["test/faults/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    silent: "passed-only",
    maxWorkers: 2,
    // These bound a hang, with room for a slow and busy machine. No test measures speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 90_000, interval: 20 } },
  },
});
