import { defineConfig } from "vitest/config";

const shared = {
  // These bound a hang, with room for a slow and busy machine. No test measures speed.
  testTimeout: 180_000,
  hookTimeout: 180_000,
  expect: { poll: { timeout: 90_000, interval: 20 } },
  // Built workspaces are left to Node, which loads and runs them faster than vitest would.
  server: { deps: { external: [/\/dist\//] } },
  // Tests reach only loopback, and each of their many processes would parse these as it starts.
  env: { NODE_EXTRA_CA_CERTS: "" },
};

export default defineConfig({
  test: {
    ...shared,
    // Many tests spend their time waiting for a lease or a grace to pass.
    maxWorkers: 3,
    silent: "passed-only",
    // The projects do not extend this configuration, or each would start a database of its own.
    globalSetup: "test/support/global-setup.ts",
    projects: [
      { test: { ...shared, name: "unit", isolate: false, include: ["{libs,services}/*/src/**/*.test.ts"] } },
      {
        test: {
          ...shared,
          name: "integration",
          include: ["{test,examples}/**/*.test.ts"],
          exclude: [
            "test/dashboard/**",
            "test/deploy/**",
            "test/faults/**",
            "test/package/**",
            "test/polyglot/**",
            "test/upgrade/**",
            "**/node_modules/**",
          ],
        },
      },
    ],
  },
});
