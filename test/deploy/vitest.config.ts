import { defineConfig } from "vitest/config";

// These tests need tools and the registry, so they are no part of `npm test`. The limits bound a hang.
export default defineConfig({
  test: {
    include: ["test/deploy/*.test.ts"],
    // Building the image takes longest, and the rest runs beside it.
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 600_000,
    expect: { poll: { timeout: 90_000, interval: 50 } },
  },
});
