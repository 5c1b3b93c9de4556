import { defineConfig } from "vitest/config";

// These bound a hang, with room for a slow and busy machine. No test measures speed.
const limits = {
  testTimeout: 180_000,
  hookTimeout: 180_000,
  expect: { poll: { timeout: 90_000, interval: 20 } },
};

export default defineConfig({
  test: {
    ...limits,
    // Many tests spend their time waiting for a lease or a grace to pass.
    maxWorkers: 3,
    silent: "passed-only",
    // The projects do not extend this configuration, or each would start a database of its own.
    globalSetup: "test/support/global-setup.ts",
    projects: [
      { test: { ...limits, name: "unit", isolate: false, include: ["{libs,services}/*/src/**/*.test.ts"] } },
      {
        test: {
          ...limits,
          name: "integration",
          include: ["{test,examples}/**/*.test.ts"],
          exclude: [
            "test/dashboard/**",
            "test/deploy/**",
            "test/faults/**",
            "test/package/**",
            "test/polyglot/**",
            "**/node_modules/**",
          ],
        },
      },
    ],
  },
});
