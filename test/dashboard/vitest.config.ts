import { defineConfig } from "vitest/config";

// Apart from `npm test`, because these need Chromium.
export default defineConfig({
  test: {
    include: ["test/dashboard/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    silent: "passed-only",
    // These bound a hang, with room for a slow and busy machine. No test measures speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 90_000, interval: 50 } },
  },
});
